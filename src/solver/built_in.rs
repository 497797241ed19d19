//! Putting together the built-in algorithms that have solvers of their own.

use super::assemble::{Assemble, FEW, IsBuiltIn, Parts, compact, instance, reacting, selective, single};
use super::colour::{Colouring, Colours, Recolouring};
use super::degree::{Counting, RowLengths};
use super::selective::Sizes;
use super::{
    Dependence, Descriptor, Instance, Reading, ScalarKind, SourceSets, ValueFormat, VertexData, cores,
    leiden, strong, triangles,
};
use crate::algorithm::*;
use crate::store::{Slot, Table};
use crate::{Error, Name, Result, Value};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

const COUNTS: ValueFormat = ValueFormat::Scalar(ScalarKind::Count);

/// The instance that follows one source of a `reach` query.
pub(crate) fn reachable(source: Name) -> (Instance, VertexData) {
    selective(&Arc::new(Reachable([source])))
}

/// An instance whose values go no further than a few edges, so that it has no say in the layout.
fn local((instance, data): (Instance, VertexData)) -> (Instance, VertexData) {
    (Instance { dependence: Dependence::Local, ..instance }, data)
}

impl Assemble<IsBuiltIn> for Degree {
    fn assemble(self) -> Result<Parts> {
        let batch = instance(RowLengths::default(), vec![Table::new(2, 0)], &[]);
        let descriptor = Descriptor::new("Degree", ValueFormat::Degrees);
        let instance = reacting(Arc::new(Counting), batch);
        Ok(single(&["in_degree", "out_degree"], instance, Reading::counts(), descriptor))
    }
}

impl Assemble<IsBuiltIn> for Colour {
    fn assemble(self) -> Result<Parts> {
        let batch = instance(Colouring::default(), Colours::tables(self.priority), &[]);
        let identity = if self.priority == Priority::Degree { "Colour by degree" } else { "Colour by hash" };
        let descriptor = Descriptor::new(identity, ValueFormat::Colour);
        Ok(single(&["colour"], reacting(Arc::new(Recolouring), batch), Reading::counts(), descriptor))
    }
}

impl Assemble<IsBuiltIn> for Reach {
    fn assemble(self) -> Result<Parts> {
        let compact = (self.sources.len() > FEW).then(|| {
            let sets = instance(SourceSets::default(), SourceSets::tables(self.sources.len()), &self.sources);
            (compact(sets), Reading::SourceSets(Arc::default()))
        });
        let instances = self.sources.into_iter().map(reachable).collect();
        let descriptor = Descriptor::new("Reach", ValueFormat::paths::<Reachable>());
        Ok(Parts {
            columns: vec!["sources".into()],
            instances,
            reading: Reading::Sources,
            descriptor,
            compact,
        })
    }
}

impl Assemble<IsBuiltIn> for ComponentSizes {
    fn assemble(self) -> Result<Parts> {
        let (one, data) = instance(Sizes::new(), Sizes::tables(), &[]);
        let one = (Instance { kept: 2, dependence: Dependence::KeyEdges, ..one }, data);
        let reading = Reading::own(|data, slot, _, name_table, row| {
            let key = data.tables[0].get(slot);
            if let Some(&size) = data.sizes.get(&key) {
                row.extend([Value::Vertex(Components::value_of(key).name(name_table)), Value::Count(size)]);
            }
        });
        Ok(single(&["component", "component_size"], one, reading, Descriptor::selective(&Components)))
    }
}

/// A selective algorithm with a column for the vertex before on a best path. With targets, it has another for
/// their whole paths.
pub(crate) struct WithPaths<A> {
    pub algorithm: A,
    /// All of them, the algorithm's own too.
    pub columns: Vec<String>,
    pub targets: Vec<Name>,
}

impl<A: Selective> Assemble<IsBuiltIn> for WithPaths<A> {
    fn assemble(self) -> Result<Parts> {
        let (descriptor, algorithm) = (Descriptor::selective(&self.algorithm), Arc::new(self.algorithm));
        // Event mode changes key edges without telling the feed.
        let (one, data) = selective(&algorithm);
        let instances = vec![(Instance { handler: None, ..one }, data)];
        let reading = Reading::Paths {
            own: Box::new(Reading::selective(algorithm)),
            targets: Arc::new(self.targets.into_iter().collect()),
        };
        Ok(Parts { columns: self.columns, instances, reading, descriptor, compact: None })
    }
}

impl Assemble<IsBuiltIn> for Cores {
    fn assemble(self) -> Result<Parts> {
        let (one, data) = local(instance(cores::Cores::default(), cores::Cores::tables(), &[]));
        let one = (Instance { kept: 1, ..one }, data);
        Ok(single(&["core"], one, Reading::counts(), Descriptor::new("Cores", ValueFormat::Recomputed)))
    }
}

impl Assemble<IsBuiltIn> for Triangles {
    fn assemble(self) -> Result<Parts> {
        let one = local(instance(triangles::Triangles::new(false), triangles::Triangles::tables(), &[]));
        let reading = Reading::own(|data, slot, _, _, row| {
            row.push(Value::Count(data.tables[0].words(slot)[0].load(Relaxed)))
        });
        Ok(single(&["triangles"], one, reading, Descriptor::new("Triangles", COUNTS)))
    }
}

impl Assemble<IsBuiltIn> for Clustering {
    fn assemble(self) -> Result<Parts> {
        let one = local(instance(triangles::Triangles::new(true), triangles::Triangles::tables(), &[]));
        let reading = Reading::own(|data, slot, _, _, row| {
            let [closed, degree] = [0, 1].map(|word| data.tables[0].words(slot)[word].load(Relaxed) as f64);
            row.push(Value::Real(if degree < 2.0 { 0.0 } else { closed / (degree * (degree - 1.0)) }));
        });
        Ok(single(&["clustering"], one, reading, Descriptor::new("Clustering", COUNTS)))
    }
}

impl Assemble<IsBuiltIn> for StrongComponents {
    fn assemble(self) -> Result<Parts> {
        let (one, data) =
            local(instance(strong::Condensation::default(), strong::Condensation::tables(), &[]));
        let why = "scc searches the graph one vertex at a time, so ranks would only wait for each other";
        let reading = Reading::own(|data, slot, _, name_table, row| {
            let root = data.tables[0].get(slot) as Slot;
            let [first, size] = [0, 1].map(|word| data.tables[1].words(root)[word].load(Relaxed));
            row.extend([Value::Vertex(name_table.name(first)), Value::Count(size)]);
        });
        let (one, descriptor) = (
            Instance { needs_one_process: Some(why), ..one },
            Descriptor::new("StrongComponents", ValueFormat::Recomputed),
        );
        Ok(single(&["strong_component", "strong_size"], (one, data), reading, descriptor))
    }
}

impl Assemble<IsBuiltIn> for Leiden {
    fn assemble(self) -> Result<Parts> {
        let Leiden { resolution, is_weighted } = self;
        if !(resolution >= 0.0 && resolution.is_finite()) {
            return Err(Error::Options(format!(
                "the resolution is {resolution}: it must be finite and not negative"
            )));
        }
        let (one, data) =
            local(instance(leiden::Leiden::new(resolution, is_weighted), vec![Table::new(1, 0)], &[]));
        let why = "each of leiden's moves needs every community's present size, so ranks would only wait for each other";
        let one = Instance { needs_one_process: Some(why), reads_weights: is_weighted, ..one };
        let identity =
            format!("Leiden [resolution {resolution}{}]", if is_weighted { ", weighted" } else { "" });
        Ok(single(&["cluster"], (one, data), Reading::scalar::<u64>(), Descriptor::new(identity, COUNTS)))
    }
}
