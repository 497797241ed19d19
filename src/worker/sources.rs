//! Noticing when the instances' sources appear.

use super::mutation::SourceMark;
use crate::Name;
use crate::solver::VertexData;
use hashbrown::HashMap;
use std::ops::Range;

pub(crate) struct SourceIndex {
    /// For each source, the instances that list it, and where.
    listings: HashMap<Name, Vec<(u32, u32)>>,
    /// Covers the sources that are integers, which spares most new vertices a look in `listings`.
    numbers: Range<u64>,
}

impl SourceIndex {
    pub fn of(instances: &[VertexData]) -> Self {
        let mut index = SourceIndex { listings: HashMap::new(), numbers: Range { start: u64::MAX, end: 0 } };
        for (instance, data) in instances.iter().enumerate() {
            data.sources
                .names
                .iter()
                .enumerate()
                .for_each(|(source, name)| index.add(name, instance, source));
        }
        index
    }

    pub fn add(&mut self, name: &Name, instance: usize, source: usize) {
        self.listings.entry(name.clone()).or_default().push((instance as u32, source as u32));
        if let Some(number) = name.as_integer() {
            self.numbers = self.numbers.start.min(number)..self.numbers.end.max(number + 1);
        }
    }

    /// What the instances are to be told of a new vertex.
    #[inline(always)]
    pub fn marks(&self, name: &Name, order: u64) -> impl Iterator<Item = SourceMark> + use<'_> {
        let may_be_source = name.as_integer().is_none_or(|number| self.numbers.contains(&number));
        let listings = if may_be_source { self.listings.get(name) } else { None };
        listings.into_iter().flatten().map(move |&(instance, source)| SourceMark { order, instance, source })
    }
}
