//! Attaching and detaching queries, and changing their sources.

use super::resolver::is_usable;
use super::steps::Manager;
use crate::cluster::Workers;
use crate::solver::{Dependence, Instance, Parts, Reading, SourceSets, VertexData, reachable};
use crate::store::{NIL, Slot};
use crate::worker::{Mutation, QueryPlan, Worker};
use crate::{Error, Name, Query, Result};
use std::sync::Arc;

impl Manager {
    #[inline]
    pub fn slot(&self, workers: &Workers, vertex: &Name) -> Option<Slot> {
        match workers.are_local() {
            true => self.resolver.names.slot(vertex),
            false => workers.find_slots(std::slice::from_ref(vertex)).pop().filter(|&slot| slot != NIL),
        }
    }

    pub fn attach(&mut self, workers: &mut Workers, parts: Parts) -> Result<Query> {
        refuse_under_way(workers)?;
        let refusal = parts.instances.iter().find_map(|(instance, _)| instance.needs_one_process);
        if let Some(why) = refusal.filter(|_| !workers.are_local()) {
            return Err(Error::Options(format!("{why}: run it in one process")));
        }
        if parts.instances.iter().any(|(instance, _)| instance.reads_weights) {
            self.require_usable_weights(&workers.local, |visit| workers.for_each_edge(visit))?;
        }
        let (Parts { columns, instances, reading, descriptor, compact }, query) = (parts, Query::new());
        let compact = compact.filter(|_| workers.are_local());
        let (instances, reading) =
            compact.map_or((instances, reading), |(one, reading)| (vec![one], reading));
        let instances =
            instances.into_iter().map(|instance| self.add_instance(&mut workers.local, instance)).collect();
        workers.local.queries.push(QueryPlan { query, columns, instances, reading, descriptor });
        self.outrun_state();
        self.publisher.note_columns();
        Ok(query)
    }

    pub fn detach(&mut self, workers: &mut Workers, query: Query) -> Result<()> {
        let plan = workers.local.queries.remove(index_of(workers, query)?);
        plan.instances.iter().rev().for_each(|&instance| self.remove_instance(&mut workers.local, instance));
        self.publisher.triggers.write().armed.retain(|armed| armed.query.column(0) != plan.query);
        self.outrun_state();
        self.publisher.note_columns();
        Ok(())
    }

    /// Gives each source of a compact `reach` an instance of its own, as event mode needs.
    pub fn separate_sources(&mut self, worker: &mut Worker) {
        for index in 0..worker.queries.len() {
            if let Reading::SourceSets(_) = worker.queries[index].reading {
                let compact = worker.queries[index].instances[0];
                let sources = worker.data[compact].sources.clone();
                self.remove_instance(worker, compact);
                worker.queries[index].reading = Reading::Sources;
                for (at, name) in sources.names.iter().enumerate() {
                    let (instance, mut data) = reachable(name.clone());
                    sources
                        .place_of(at)
                        .into_iter()
                        .for_each(|order| Arc::make_mut(&mut data.sources).place(0, order));
                    let instance = self.add_instance(worker, (instance, data));
                    worker.queries[index].instances.push(instance);
                }
            }
        }
    }

    /// Checks the weights of the graph, which `edges` visits, and from then on those of all updates.
    pub fn require_usable_weights(
        &mut self,
        worker: &Worker,
        edges: impl FnOnce(&mut dyn FnMut(Slot, Slot, f64)),
    ) -> Result<()> {
        let mut bad = None;
        if !self.resolver.checks_weights && self.resolver.has_seen_weights {
            edges(&mut |from, to, weight| bad = bad.or((!is_usable(weight)).then_some((from, to, weight))));
        }
        if let Some((from, to, weight)) = bad {
            let results = worker.results();
            return Err(Error::Weight { from: results.name(from), to: results.name(to), weight });
        }
        self.resolver.checks_weights = true;
        Ok(())
    }

    fn add_instance(&mut self, worker: &mut Worker, (instance, mut data): (Instance, VertexData)) -> usize {
        let index = worker.instances.len();
        data.tables.iter_mut().for_each(|table| table.resize(worker.store.slots()));
        let sources = data.sources.names.iter().enumerate();
        let marks = sources.filter_map(|(source, name)| self.resolver.expect(name, index, source)).collect();
        worker.instances.push(instance);
        worker.data.push(data);
        worker.make_room(&Mutation { marks, ..Mutation::default() });
        index
    }

    fn remove_instance(&mut self, worker: &mut Worker, instance: usize) {
        worker.instances.remove(instance);
        worker.data.remove(instance);
        for plan in &mut worker.queries {
            plan.instances.retain(|&index| index != instance);
            plan.instances.iter_mut().for_each(|index| *index -= usize::from(*index > instance));
        }
        self.resolver.expect_only(&worker.data);
    }

    /// Makes `source` one of a query's sources, or if it `is_wanted` no more, none of them.
    pub fn set_source(
        &mut self,
        workers: &mut Workers,
        query: Query,
        source: Name,
        is_wanted: bool,
    ) -> Result<()> {
        let (index, worker) = (index_of(workers, query)?, &mut workers.local);
        let plan = &worker.queries[index];
        let holder =
            plan.instances.iter().copied().find(|&at| worker.data[at].sources.names.contains(&source));
        if holder.is_some() == is_wanted {
            return Ok(());
        }
        if matches!(plan.reading, Reading::Sources) {
            match holder {
                Some(instance) => self.remove_instance(worker, instance),
                None => {
                    let instance = self.add_instance(worker, reachable(source));
                    worker.queries[index].instances.push(instance);
                }
            }
        } else {
            let (instance, has_sets) = (plan.instances[0], matches!(plan.reading, Reading::SourceSets(_)));
            if worker.instances[instance].dependence != Dependence::KeyEdges && !has_sets {
                return Err(Error::Options(format!(
                    "{} takes no further sources, and gives up none",
                    plan.columns.join(", ")
                )));
            }
            let sources = Arc::make_mut(&mut worker.data[instance].sources);
            let removed = sources.names.iter().position(|name| *name == source);
            if is_wanted {
                let marks =
                    self.resolver.expect(&source, instance, sources.names.len()).into_iter().collect();
                sources.names.push(source);
                worker.make_room(&Mutation { marks, ..Mutation::default() });
            } else {
                sources.remove(&source);
                self.resolver.expect_only(&worker.data);
            }
            if has_sets {
                SourceSets::refit(&mut worker.data[instance], removed);
                worker.queries[index].reading = Reading::SourceSets(Arc::default());
            }
            worker.instances[instance].fresh = true;
        }
        if matches!(worker.queries[index].reading, Reading::Sources | Reading::SourceSets(_)) {
            self.publisher.all_changed = true;
            self.publisher.snapshots.iter_mut().for_each(|snapshots| snapshots.invalidate());
        }
        self.outrun_state();
        Ok(())
    }
}

fn refuse_under_way(workers: &Workers) -> Result<()> {
    if !workers.are_local() && workers.local.store.flows() > 1 {
        return Err(Error::Options(
            "across ranks, queries and sources must be attached before any update".into(),
        ));
    }
    Ok(())
}

/// Where a query that is to be changed is among the Worker's.
fn index_of(workers: &Workers, query: Query) -> Result<usize> {
    refuse_under_way(workers)?;
    let index = workers.local.queries.iter().position(|plan| plan.query == query.column(0));
    index.ok_or_else(|| Error::Options("the query is another engine's, or has been detached".into()))
}

/// The vertices along the key edges to `slot`, from the one where its value began.
pub(crate) fn path(workers: &Workers, query: Query, slot: Slot) -> Option<Vec<Name>> {
    let results = workers.local.results();
    let plan = results.plan(query)?;
    if let Reading::SourceSets(_) = plan.reading {
        let path = SourceSets::path(&workers.local.store, &results.data[plan.instances[0]], slot)?;
        return Some(path.into_iter().map(|vertex| results.name(vertex)).collect());
    }
    let is_selective =
        |instance: &usize| workers.local.instances[*instance].dependence == Dependence::KeyEdges;
    let path = |instance| match workers.are_local() {
        true => results.path(instance, slot),
        false => workers.find_paths(instance, &[slot]).pop().flatten(),
    };
    plan.instances.iter().copied().filter(is_selective).find_map(path)
}

/// The sources that have never been vertices.
pub(crate) fn missing_sources(worker: &Worker) -> Vec<Name> {
    let mut seen = hashbrown::HashSet::new();
    let missing = worker.data.iter().flat_map(|data| data.sources.missing());
    missing.filter(|&name| seen.insert(name)).cloned().collect()
}
