//! Settings that do not fit together are refused, before any file is opened.

use super::config::Pipeline;
use super::kafka::{Address, is_kafka};
use crate::algorithm::Parameter;
use crate::io::{TableFormat, check_distinct, is_compressed, is_standard, same_file, shown};
use crate::registry::BuiltIn;
use crate::registry::Mode::{self, Batch, Event, NonStop};
use crate::{Error, Result};
use std::path::Path;

fn refuse(message: String) -> Result<()> {
    Err(Error::Options(message))
}

impl Pipeline {
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        if self.algorithms.is_empty() || self.reader.batching.batch == 0 {
            return refuse("a run needs an algorithm, and batches of one update at least".into());
        }
        self.check_algorithms()?;
        self.check_mode()?;
        self.check_live()?;
        self.check_files()?;
        let mut named = self.clone();
        named.name_paths();
        named.conditions().and(named.ranking()).map(drop)
    }

    fn check_algorithms(&self) -> Result<()> {
        for (at, algorithm @ BuiltIn { entry, parameters }) in self.algorithms.iter().enumerate() {
            let name = entry.name;
            if self.entries().take(at).any(|earlier| earlier.name == name) {
                return refuse(format!("{name} is named twice"));
            } else if entry.takes(Parameter::Source) && parameters.sources.is_empty() {
                return refuse(format!("{name} needs --source VERTEX"));
            } else if entry.takes(Parameter::Seeds) && parameters.seeds.is_empty() && self.seeds.is_none() {
                return refuse(format!("{name} needs --seeds FILE"));
            } else if algorithm.has(Parameter::Weighted)
                && entry.takes(Parameter::Iterations)
                && parameters.iterations.is_some()
            {
                return refuse(format!(
                    "with --weighted, {name} runs to a tolerance, and cannot take --iterations"
                ));
            }
        }
        Ok(())
    }

    /// What a mode cannot do is refused with the modes that can.
    fn check_mode(&self) -> Result<()> {
        let as_option = |mode: &Mode| format!("--mode {mode}");
        let cannot = |what: String, able: &[Mode]| {
            let able: Vec<_> = able.iter().map(as_option).collect();
            refuse(format!("{} cannot {what}: use {}", as_option(&self.mode), able.join(" or ")))
        };
        if let Some(entry) = self.entries().find(|entry| !entry.runs_in(self.mode)) {
            let runs_all = |&mode: &Mode| self.entries().all(|entry| entry.runs_in(mode));
            return cannot(
                format!("run {}", entry.name),
                &Vec::from_iter(Mode::ALL.into_iter().filter(runs_all)),
            );
        }
        if let Some(switch) = self.algorithms.iter().find_map(BuiltIn::switch).filter(|_| self.mode != Batch)
        {
            return cannot(format!("take --{}", switch.name()), &[Batch]);
        }
        let has_rounds = self.algorithms.iter().any(|algorithm| algorithm.parameters.iterations.is_some());
        for (verb, option, is_set, able) in [
            ("take", "snapshot-every", self.snapshots.is_some(), &[Event][..]),
            ("take", "batch-time", self.reader.batching.batch_time.is_some(), &[Batch, NonStop]),
            ("take", "iterations", has_rounds, &[Batch]),
            ("take", "state", self.state.is_some(), &[Batch, Event]),
            ("take", "serve", self.service.is_some(), &[Batch, Event]),
            ("read more than one", "stream", self.streams.len() > 1, &[Event]),
        ] {
            if is_set && !able.contains(&self.mode) {
                return cannot(format!("{verb} --{option}"), able);
            }
        }
        Ok(())
    }

    fn check_live(&self) -> Result<()> {
        let mut topics = Vec::new();
        let streams = self.streams.iter().map(|path| ("--stream", Some(&**path)));
        for (option, path) in streams.chain(self.growing_files().into_iter().take(2)) {
            let Some(address) = path.map(Address::parse).transpose()?.flatten() else { continue };
            // A state knows a topic by its name alone, as its brokers may change.
            let is_same = |(other, own): &&(&str, Address)| {
                *own == address || *other == option && own.topic == address.topic
            };
            if let Some((other, _)) = topics.iter().find(is_same) {
                return refuse(format!("{other} and {option} cannot both use the topic {}", address.topic));
            }
            topics.push((option, address));
        }
        let others = [&self.graph, &self.vertices, &self.seeds, &self.output, &self.stats, &self.state];
        if others.into_iter().flatten().any(|path| is_kafka(path)) {
            return refuse("only --stream, --changes and --alerts can be Kafka topics".into());
        } else if self.kafka_config.is_some() && topics.is_empty() {
            return refuse("--kafka-config applies only to a kafka://HOST:PORT/TOPIC".into());
        }
        let is_plain = |path: &Path| {
            let is_columnar = path.extension().is_some_and(|end| {
                ["parquet", "arrow", "feather", "zip", "tar"].iter().any(|own| end == *own)
            });
            !is_standard(path) && !is_kafka(path) && !is_compressed(path) && !is_columnar
        };
        match self.streams.iter().find(|path| self.follow && !is_plain(path)) {
            Some(path) => refuse(format!(
                "--follow reads a plain file of rows as it grows, which {} is not",
                shown(path.display())
            )),
            None => Ok(()),
        }
    }

    /// The files that are written as the run goes on, each with its option.
    pub(super) fn growing_files(&self) -> [(&'static str, Option<&Path>); 3] {
        let files = [("--changes", &self.changes), ("--alerts", &self.alerts), ("--stats", &self.stats)];
        files.map(|(option, path)| (option, path.as_deref()))
    }

    fn check_files(&self) -> Result<()> {
        let snapshots = self.snapshots.as_ref().map(|(folder, _)| folder);
        for (option, folder) in [("state", self.state.as_ref()), ("snapshots", snapshots)] {
            if folder.is_some_and(|folder| is_standard(folder)) {
                return refuse(format!("--{option} needs a directory, and cannot use standard output"));
            }
        }
        let mut inputs = vec![("GRAPH", self.graph.as_deref())];
        for (at, path) in self.streams.iter().enumerate() {
            // Two readers of one FIFO would tear its rows apart.
            if !is_standard(path) && self.streams[..at].contains(path) {
                return refuse(format!("--stream {} is named twice", shown(path.display())));
            }
            inputs.push(("--stream", Some(path)));
        }
        inputs.push(("--vertices", self.vertices.as_deref()));
        inputs.push(("--seeds", self.seeds.as_deref()));
        inputs.push(("--kafka-config", self.kafka_config.as_deref()));
        let mut outputs = vec![("--output", self.output.as_deref())];
        outputs.extend(self.growing_files());
        outputs.iter_mut().for_each(|(_, path)| _ = path.take_if(|path| is_kafka(path)));
        let is_compressed = |file: &&(&str, Option<&Path>)| file.1.is_some_and(is_compressed);
        if let Some((option, _)) = outputs[1..].iter().find(is_compressed).filter(|_| self.state.is_some()) {
            let cure = "with --state, name a plain one";
            return refuse(format!("a compressed {option} file cannot be continued after a crash: {cure}"));
        }
        for (at, (option, path)) in outputs.iter().enumerate().skip(1) {
            if path.is_some_and(|path| TableFormat::from_path(path) == TableFormat::Parquet) {
                if at > 1 {
                    return refuse(format!(
                        "{option} is written as JSON Lines, not as Parquet: name it *.jsonl"
                    ));
                } else if self.state.is_some() {
                    let cure = "with --state, name a TSV, CSV or JSON Lines file";
                    return refuse(format!(
                        "a Parquet {option} file cannot be continued after a crash: {cure}"
                    ));
                }
            }
        }
        for (option, path) in inputs.iter().chain(&outputs) {
            if let Some(path) = path.filter(|path| self.is_snapshot(path)) {
                return refuse(format!(
                    "--snapshots would overwrite {}, which is also given as {option}: choose another directory",
                    shown(path.display())
                ));
            }
        }
        check_distinct(&inputs, &outputs)
    }

    /// Whether a snapshot could take the place of this file.
    fn is_snapshot(&self, path: &Path) -> bool {
        let position = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        let snapshot = position.and_then(|position| self.snapshot_at(position));
        snapshot.is_some_and(|snapshot| snapshot == path || same_file(path, &snapshot))
    }
}
