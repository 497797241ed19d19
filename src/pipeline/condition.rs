//! The conditions of alerts: `distance<10`, `label=fraud`, `sources has depot`.

use crate::io::{SIGNS, shown};
use crate::registry::{BuiltIn, Column, Kind, Trend};
use crate::{Name, Value};
use std::cmp::Ordering::{self, Equal, Greater, Less};

#[derive(Clone, Debug)]
pub struct Condition {
    pub column: &'static Column,
    test: Test,
}

#[derive(Clone, Debug)]
enum Test {
    Number(&'static [Ordering], f64),
    Is { text: String, name: Name, wanted: bool },
    Has(Name),
}

impl Condition {
    /// Reads a condition on a column of one of `algorithms`.
    pub fn parse(text: &str, algorithms: &[BuiltIn]) -> Result<Self, String> {
        let text = text.trim();
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let aliased = algorithms
            .iter()
            .map(|algorithm| algorithm.entry)
            .find(|entry| entry.aliases.contains(&&text[..end]));
        let name = aliased.map_or(&text[..end], |entry| entry.name);
        let columns = algorithms.iter().flat_map(BuiltIn::columns);
        let Some(column) = columns.clone().find(|column| column.name == name) else {
            let names: Vec<_> = columns.map(|column| &*column.name).collect();
            return Err(format!("it must start with a column of this run: {}", names.join(", ")));
        };
        let rest = text[end..].trim_start();
        let signed = SIGNS.iter().find_map(|&(sign, meets)| Some((meets, rest.strip_prefix(sign)?.trim())));
        let test = match (column.kind, signed) {
            (Kind::Number(_) | Kind::Approximate, Some((meets, operand))) => match operand.parse::<f64>() {
                Ok(number) if !number.is_nan() => Test::Number(meets, number),
                _ => return Err(format!("`{}` is not a number", shown(operand))),
            },
            (Kind::Number(_) | Kind::Approximate, None) => {
                return Err(format!("compare with <, <=, >, >=, = or !=, as in '{name}<10'"));
            }
            (Kind::Name, Some((meets @ ([Equal] | [Less, Greater]), operand))) => {
                Test::Is { text: operand.into(), name: operand.into(), wanted: meets == [Equal] }
            }
            (Kind::Name, _) => return Err(format!("`{name}` holds names: compare it with = or !=")),
            (Kind::Path, _) => return Err(format!("`{name}` cannot be tested: it is in each alert")),
            (Kind::Sources, _) => match rest.strip_prefix("has ") {
                Some(source) => Test::Has(source.trim().into()),
                None => return Err(format!("write '{name} has VERTEX'")),
            },
        };
        Ok(Condition { column, test })
    }

    /// The source that a `has` asks for.
    pub fn source(&self) -> Option<&Name> {
        match &self.test {
            Test::Has(source) => Some(source),
            _ => None,
        }
    }

    /// Whether, once met, it stays met for as long as edges are only added. A value that is still on its
    /// way to the right one cannot meet such a condition falsely.
    pub fn is_lasting(&self) -> bool {
        match (self.column.kind, &self.test) {
            (
                Kind::Number(Trend::Falls { from } | Trend::Rises { from }),
                Test::Number([Less, Greater], limit),
            ) => from == Some(*limit),
            (Kind::Number(Trend::Falls { .. }), Test::Number(meets, _)) => meets.contains(&Less),
            (Kind::Number(Trend::Rises { .. }), Test::Number(meets, _)) => meets.contains(&Greater),
            (_, test) => matches!(test, Test::Has(_)),
        }
    }

    pub fn holds(&self, value: &Value) -> bool {
        match (&self.test, value) {
            (Test::Number(meets, operand), _) => value
                .as_f64()
                .and_then(|number| number.partial_cmp(operand))
                .is_some_and(|is| meets.contains(&is)),
            (Test::Is { name, wanted, .. }, Value::Vertex(vertex)) => (vertex == name) == *wanted,
            (Test::Is { text, wanted, .. }, Value::Text(label)) => (**label == **text) == *wanted,
            (Test::Is { name, wanted, .. }, Value::Count(id)) => (name.as_integer() == Some(*id)) == *wanted,
            (Test::Is { text, wanted, .. }, _) => text.is_empty() == *wanted,
            (Test::Has(source), Value::Vertices(sources)) => sources.contains(source),
            (Test::Has(_), _) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Condition, String> {
        Condition::parse(text, &Vec::from_iter(BuiltIn::all()))
    }

    fn holds(text: &str, value: Value) -> bool {
        parse(text).unwrap().holds(&value)
    }

    #[test]
    fn every_sign_compares_numbers() {
        let signs = [
            ("<", "100"),
            ("<=", "110"),
            ("=", "010"),
            ("==", "010"),
            ("!=", "101"),
            (">=", "011"),
            (">", "001"),
        ];
        for (sign, want) in signs {
            let met = |level| if holds(&format!("level {sign} 2"), Value::Count(level)) { '1' } else { '0' };
            assert_eq!((1..=3).map(met).collect::<String>(), want, "{sign}");
        }
        assert!(holds("level=inf", Value::Real(f64::INFINITY)));
    }

    #[test]
    fn names_are_compared_as_typed() {
        assert!(holds("label = a<b", Value::Text("a<b".into())));
        assert!(holds("label!=7", Value::Vertex("007".into())));
        assert!(holds("label=", Value::Empty));
        assert!(holds("sources has North Bay", Value::Vertices(["North Bay".into()].into())));
        assert!(!holds("sources has 1", Value::Vertices([11.into()].into())));
    }

    #[test]
    fn a_condition_lasts_if_improving_cannot_undo_it() {
        let lasts = |text: &str| parse(text).unwrap().is_lasting();
        assert!(
            ["level<3", "level<=3", "level!=inf", "width>=2", "width!=0", "sources has 1"]
                .into_iter()
                .all(lasts)
        );
        assert!(
            !["level=3", "level=inf", "level!=3", "level>3", "width<2", "color>2", "rank>0", "label=a"]
                .into_iter()
                .any(lasts)
        );
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "fame>1", "level", "level<x", "level<nan", "label<3", "sources=1", "sources has"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
