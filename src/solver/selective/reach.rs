//! `reach` on the live graph: a search for each source, each of them valid by itself.

use super::nonstop::LiveSearch;
use crate::algorithm::{Reach, Reachable};
use crate::solver::{Analysis, Id, View};
use crate::{Name, Value};

pub(crate) struct Searches {
    searches: Vec<(Name, LiveSearch<Reachable>)>,
    changed: Option<Vec<Id>>,
}

impl Searches {
    pub fn new(reach: Reach) -> Self {
        let search = |source: Name| (source.clone(), LiveSearch::new(Reachable([source])));
        Searches { searches: reach.sources.into_iter().map(search).collect(), changed: None }
    }
}

impl Analysis for Searches {
    fn columns(&self) -> Vec<String> {
        vec!["sources".into()]
    }

    fn round(&mut self, view: &View) {
        self.searches.iter_mut().for_each(|(_, search)| search.round(view));
        let lists: Option<Vec<_>> = self.searches.iter().map(|(_, search)| search.changed()).collect();
        self.changed = lists.map(|lists| lists.concat());
    }

    fn read(&self, view: &View, vertex: Id, row: &mut Vec<Value>) {
        let reaching = self.searches.iter().filter(|(_, search)| {
            search.read(view, vertex, row);
            row.pop() != Some(Value::Empty)
        });
        let sources = reaching.map(|(source, _)| source.clone()).collect();
        row.push(Value::Vertices(sources));
    }

    fn changed(&self) -> Option<&[Id]> {
        self.changed.as_deref()
    }

    fn missing_sources(&self) -> Vec<Name> {
        self.searches.iter().flat_map(|(_, search)| search.missing_sources()).collect()
    }
}
