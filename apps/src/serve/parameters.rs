//! The parameters of a request. One that its route does not read is refused, never ignored.

use super::reply::Failure;
use axum::http::Uri;
use graphfly::Name;
use graphfly::io::shown;
use std::borrow::Cow;

pub struct Parameters<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'a> Parameters<'a> {
    pub fn of(uri: &'a Uri, known: &[&str]) -> Result<Self, Failure> {
        let pairs: Vec<_> = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).collect();
        // Some clients add `_` to get past caches.
        match pairs.iter().find(|(name, _)| !known.contains(&&**name) && name != "_") {
            Some((name, _)) => {
                let (path, name) = (uri.path(), shown(name));
                Err(Failure::invalid(format!(
                    "{path} has no parameter `{name}`: it takes {}",
                    known.join(", ")
                )))
            }
            None => Ok(Parameters(pairs)),
        }
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| own == name).map(|(_, value)| &**value)
    }

    pub fn one(&self, name: &'static str) -> Result<Option<&str>, Failure> {
        match self.all(name).count() {
            0 | 1 => Ok(self.all(name).next()),
            _ => Err(Failure::invalid(format!("`{name}` is given twice"))),
        }
    }

    pub fn vertex(&self) -> Result<Name, Failure> {
        self.one("vertex")?.map(Name::from).ok_or_else(|| Failure::invalid("name a vertex, as in ?vertex=A"))
    }

    pub fn number(
        &self,
        name: &'static str,
        default: usize,
        range: std::ops::RangeInclusive<usize>,
    ) -> Result<usize, Failure> {
        let number = self.one(name)?.map_or(Some(default), |text| text.parse().ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            Failure::invalid(format!(
                "`{name}` must be a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }
}
