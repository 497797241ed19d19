//! `--where`: a condition on one column.

use super::field::Field;
use crate::io::text::number::{self, Comma};
use crate::io::text::{Fault, Reporter, shown};
use crate::io::time::{Clock, is_date};
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt;
use std::str::FromStr;

/// Each sign, longest first, with the outcomes of a comparison that meet it.
pub(crate) const SIGNS: &[(&str, &[Ordering])] = &[
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

/// A condition such as `type=wire` or `amount>=1000`.
#[derive(Clone, Debug)]
pub struct Filter {
    pub(in crate::io) column: String,
    meets: &'static [Ordering],
    text: String,
    operand: Operand,
    /// Whether it may be meant for another input, so that this one need not have the column.
    pub(in crate::io) is_optional: bool,
}

#[derive(Clone, Copy, Debug)]
enum Operand {
    /// With its exact value if it is whole, as long ids do not fit a float.
    Number(f64, Option<i128>),
    Time(i64),
    Text,
}

impl Filter {
    pub(super) fn compares_times(&self) -> bool {
        matches!(self.operand, Operand::Time(_))
    }

    /// Refuses an input that lacks the column, unless that `is_empty` or another may have it.
    pub(in crate::io) fn without_column(
        &self,
        cure: &str,
        is_empty: bool,
        report: &Reporter,
    ) -> Result<(), Fault> {
        let problem = format!("there is no column `{}` for --where", shown(&self.column));
        if !self.is_optional && !is_empty {
            return Err(Fault::new(problem, cure));
        }
        report.remark(0, &format!("{problem}, so all rows here meet it"));
        Ok(())
    }

    fn orders(&self) -> bool {
        self.meets.contains(&Less) != self.meets.contains(&Greater)
    }

    /// An empty field differs from any value, and is neither less nor greater.
    pub(super) fn holds(&self, field: Field, comma: Comma, clock: &mut Clock) -> Result<bool, Fault> {
        let order = match (self.operand, field) {
            (Operand::Text, _) => {
                let (text, is_flag) =
                    (field.text(), ["true", "false"].iter().any(|flag| self.text.eq_ignore_ascii_case(flag)));
                (text == self.text || is_flag && text.eq_ignore_ascii_case(&self.text)).then_some(Equal)
            }
            _ if field.is_empty() => None,
            (Operand::Time(operand), Field::Time(time)) => Some(time.cmp(&operand)),
            (Operand::Time(operand), _) => Some(clock.read(&field.text())?.cmp(&operand)),
            (Operand::Number(_, Some(operand)), Field::Integer(number)) => {
                Some(i128::from(number).cmp(&operand))
            }
            (Operand::Number(operand, _), Field::Real(number)) => number.partial_cmp(&operand),
            (Operand::Number(operand, whole), _) => {
                let text = field.text();
                match (whole.zip(text.parse::<i128>().ok()), number::parse(&text, comma)) {
                    (Some((operand, number)), _) => Some(number.cmp(&operand)),
                    (_, Ok(number)) => number.partial_cmp(&operand),
                    _ if !self.orders() => None,
                    _ => {
                        let problem = format!(
                            "`{}` is not a plain number, which --where '{}' needs",
                            shown(text),
                            shown(self)
                        );
                        return Err(Fault::new(problem, "mend it, or pass --on-error skip"));
                    }
                }
            }
        };
        Ok(order.map_or(self.meets == [Less, Greater], |order| self.meets.contains(&order)))
    }
}

impl FromStr for Filter {
    type Err = String;

    fn from_str(condition: &str) -> Result<Self, String> {
        let advice = "write a column, a sign and a value, as in type=wire or 'amount>=1000'";
        let (column, rest) =
            condition.split_at(condition.find(['<', '>', '=', '!']).filter(|&at| at > 0).ok_or(advice)?);
        let signed = SIGNS.iter().find_map(|&(sign, meets)| Some((meets, rest.strip_prefix(sign)?.trim())));
        let (meets, text) = signed.ok_or(advice)?;
        let unquoted =
            ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
        let is_code = text.len() > 1 && text.starts_with('0') && number::is_integer(text);
        let operand = match text.parse::<f64>() {
            Ok(number) if number.is_finite() && !is_code => Operand::Number(number, text.parse().ok()),
            _ if is_date(unquoted.unwrap_or(text)) => {
                let time = Clock::default().read(unquoted.unwrap_or(text));
                Operand::Time(time.map_err(|_| "write the date as in 2024-01-31")?)
            }
            _ => Operand::Text,
        };
        let text = unquoted.unwrap_or(text).into();
        let filter = Filter { column: column.trim().into(), meets, text, operand, is_optional: false };
        match operand {
            Operand::Text if filter.orders() => {
                Err("only a number or a date can be compared by < and >".into())
            }
            _ => Ok(filter),
        }
    }
}

/// In one spelling for all that mean the same.
impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = SIGNS.iter().rfind(|(_, meets)| *meets == self.meets).map_or("", |(sign, _)| sign);
        let quote =
            if matches!(self.operand, Operand::Text) && self.text.parse::<f64>().is_ok() { "\"" } else { "" };
        write!(f, "{}{sign}{quote}{}{quote}", self.column, self.text)
    }
}
