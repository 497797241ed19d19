//! Runs a pipeline with a terminal, signals, and perhaps other ranks.

use crate::allocator::EagerPurge;
use crate::console::{Console, graph_size};
use crate::failure::Result;
use crate::flags::Request;
use crate::serve::Server;
use crate::{interrupt, plan, ranks};
use graphfly::internal::Service;
use graphfly::io::{Progress, counted, is_standard};
use graphfly::pipeline::{Host, Summary};
use graphfly::{BuiltIn, Engine, Options, Report};
use indicatif::HumanCount;
use std::any::Any;
use std::io::{IsTerminal, stdout};
use std::time::Instant;

/// `beside` is given the run's service, if it has one, before anything is read.
pub fn run(request: Request, beside: impl FnOnce(&Service) -> Result) -> Result {
    let serving = request.options.serving.clone();
    let (outputs, started) = (&request.options.outputs, Instant::now());
    let growing = [&outputs.changes, &outputs.stats, &outputs.alerts].map(Option::as_deref);
    let prints_rows = (!outputs.when.is_empty() && outputs.alerts.is_none())
        || (growing.into_iter().flatten().any(is_standard) && stdout().is_terminal());
    let console = Console::new(request.options.running.quiet, !prints_rows);
    let mut pipeline = plan::pipeline(request, &console)?;
    pipeline.check()?;
    // By default the result follows whatever else goes to standard output, but the feed replaces it.
    if !pipeline.changes.as_deref().is_some_and(is_standard) {
        pipeline.output.get_or_insert("-".into());
    }
    let server = pipeline.service.as_ref().map(|service| Server::start(&serving, service)).transpose()?;
    pipeline.service.as_ref().map_or(Ok(()), beside)?;
    let mut front = Front { console, server };
    ranks::carry(pipeline, |mut pipeline| {
        let inputs = pipeline.open()?;
        interrupt::catch(front.console.notes(), "finishing this batch and writing the result");
        let summary = pipeline.run_on(inputs, &mut front)?;
        front.console.summary(&summary_line(summary, pipeline.verify, started));
        Ok(())
    })
}

/// What the command puts around a run.
pub struct Front {
    pub console: Console,
    pub server: Option<Server>,
}

impl Host for Front {
    fn engine(&mut self, options: Options, algorithms: &[BuiltIn]) -> Result<Engine> {
        ranks::build(options, algorithms)
    }

    fn while_loading(&mut self) -> Box<dyn Any> {
        Box::new(EagerPurge::begin())
    }

    fn reading(&mut self, activity: &'static str, input: Progress) {
        self.console.follow(activity, input);
    }

    fn loaded(&mut self, rows: usize) {
        self.console.advance(|| counted(rows, "row", "rows"));
    }

    fn serving(&mut self) {
        self.server.iter().for_each(|server| self.console.announce(&format!("serving on {}", server.url)));
    }

    fn applied(&mut self, report: &Report) {
        self.server.iter().for_each(|server| server.count(report));
        self.console
            .advance(|| format!("batch {}: {}", report.batch, graph_size(report.vertices, report.edges)));
    }

    fn finished(&mut self) {
        self.console.clear();
    }
}

pub fn summary_line(summary: Summary, is_verified: bool, started: Instant) -> String {
    let Summary { vertices, edges, batches, updates, added, deleted, ignored, skipped, late, busy } = summary;
    let mut parts = vec![graph_size(vertices, edges)];
    if batches > 0 {
        let [added, deleted, ignored] = [added, deleted, ignored].map(HumanCount);
        parts.push(format!(
            "{} in {} ({added} added, {deleted} deleted, {ignored} ignored), {:.1?} a batch",
            counted(updates, "update", "updates"),
            counted(batches, "batch", "batches"),
            busy.div_f64(batches as f64),
        ));
    }
    parts.extend((skipped > 0).then(|| format!("{} skipped", counted(skipped, "bad row", "bad rows"))));
    parts.extend((late > 0).then(|| counted(late, "late row", "late rows")));
    parts.extend(is_verified.then(|| "verified".into()));
    parts.push(format!("{:.1?} in all", started.elapsed()));
    parts.join("; ")
}
