//! What a trigger promises, in batch mode and in event mode.

use crate::Verdict;
use crate::algorithms::{Condition, Rows, is_approximate, is_determined};
use graphfly::{Alert, Engine, Name, Trigger, Value};
use proptest::prelude::*;
use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};

/// A rank may alert late while it is within this share of the threshold.
const MARGIN: f64 = 0.05;

/// What the engine has on record for a vertex. One that does not meet the condition has no entry.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Met {
    Surely,
    Perhaps,
}

/// The updates of event mode since it last settled.
#[derive(Default)]
pub struct Interval {
    /// The position and the right results after each batch, if there is a lasting condition.
    pub history: Vec<(u64, Rows)>,
    /// Whether an edge went, or got another weight.
    pub lost_edges: bool,
    /// Whether a vertex may have left.
    pub lost_vertices: bool,
}

pub struct AlertReader {
    condition: Condition,
    column: usize,
    watched: Option<Vec<Name>>,
    alerts: (Sender<Alert>, Receiver<Alert>),
    met: HashMap<Name, Met>,
    /// The alerts of the last batch.
    latest: Vec<Alert>,
    pub count: usize,
}

impl AlertReader {
    pub fn new(condition: Condition, columns: &[&str], watched: Option<Vec<Name>>) -> Self {
        let column = columns.iter().position(|&column| column == condition.column).unwrap();
        let (met, latest, count) = Default::default();
        AlertReader { condition, column, watched, alerts: channel(), met, latest, count }
    }

    pub fn is_lasting(&self) -> bool {
        self.condition.is_lasting
    }

    pub fn listen_to(&self, engine: &mut Engine) {
        let (mut trigger, sender) =
            (Trigger::new(self.condition.column, self.condition.holds), self.alerts.0.clone());
        if let Some(watched) = &self.watched {
            trigger = trigger.watch(watched);
        }
        engine.alert(trigger, move |alert| _ = sender.send(alert.clone())).unwrap();
    }

    fn is_watched(&self, vertex: &Name) -> bool {
        self.watched.as_ref().is_none_or(|watched| watched.contains(vertex))
    }

    fn meeting(&self, rows: &Rows) -> HashMap<Name, Met> {
        let Condition { column, holds, .. } = self.condition;
        let judge = |value: &Value| match *value {
            Value::Real(real) if is_approximate(column) => {
                [1.0 - MARGIN, 1.0 + MARGIN].map(|factor| holds(&Value::Real(real * factor)))
            }
            _ => [holds(value); 2],
        };
        let met = |(vertex, row): &(Name, Vec<Value>)| match judge(&row[self.column]) {
            [false, false] => None,
            [true, true] => Some((vertex.clone(), Met::Surely)),
            _ => Some((vertex.clone(), Met::Perhaps)),
        };
        rows.iter().filter(|(vertex, _)| self.is_watched(vertex)).filter_map(met).collect()
    }

    /// Takes the alerts that have come, and checks what holds for any.
    fn take(&mut self, position: u64) -> Verdict {
        self.latest = self.alerts.1.try_iter().collect();
        self.count += self.latest.len();
        for alert in &self.latest {
            let is_sound = alert.column == self.condition.column
                && (self.condition.holds)(&alert.value)
                && self.is_watched(&alert.vertex)
                && alert.position <= position;
            prop_assert!(is_sound, "{alert:?} is not of this trigger, at position {position}");
        }
        Ok(())
    }

    /// Checks that each vertex that has come to meet the condition has alerted. Returns those that met it before.
    fn advance(&mut self, rows: &Rows) -> Verdict<HashMap<Name, Met>> {
        let now = self.meeting(rows);
        for (vertex, _) in
            now.iter().filter(|&(vertex, &met)| met == Met::Surely && !self.met.contains_key(vertex))
        {
            let has_alerted = self.latest.iter().any(|alert| alert.vertex == *vertex);
            prop_assert!(has_alerted, "no alert on {} for {vertex}", self.condition.column);
        }
        Ok(std::mem::replace(&mut self.met, now))
    }

    fn is_repeated(&self, alert: &Alert, before: &HashMap<Name, Met>) -> bool {
        before.get(&alert.vertex) == Some(&Met::Surely)
            || self.latest.iter().filter(|other| other.vertex == alert.vertex).count() > 1
    }

    /// One alert for each name that meets the condition now, and did not after the batch before.
    pub fn after_batch(&mut self, rows: &Rows, position: u64) -> Verdict {
        self.take(position)?;
        let before = self.advance(rows)?;
        for alert in &self.latest {
            let value =
                rows.iter().find(|(vertex, _)| *vertex == alert.vertex).map(|(_, row)| &row[self.column]);
            let is_true = value == Some(&alert.value) && alert.position == position;
            prop_assert!(is_true, "{alert:?}, but at position {position} the value is {value:?}");
            prop_assert!(!self.is_repeated(alert, &before), "{alert:?} is repeated in batch mode");
        }
        Ok(())
    }

    /// The promises of docs/modes.md.
    pub fn after_settling(&mut self, rows: &Rows, position: u64, interval: &Interval) -> Verdict {
        self.take(position)?;
        let before = self.advance(rows)?;
        if !self.condition.is_lasting || interval.lost_vertices {
            return Ok(());
        }
        let history: Vec<_> = interval.history.iter().map(|(end, rows)| (*end, self.meeting(rows))).collect();
        for alert in &self.latest {
            if !interval.lost_edges {
                prop_assert!(!self.is_repeated(alert, &before), "{alert:?} is repeated, on additions alone");
                let then =
                    history.iter().find(|(end, _)| *end >= alert.position).map_or(&self.met, |(_, met)| met);
                prop_assert!(then.contains_key(&alert.vertex), "{alert:?} is false, on additions alone");
            } else if self.condition.waits_for_repair {
                let has_always_met = before.get(&alert.vertex) == Some(&Met::Surely)
                    && history.iter().all(|(_, met)| met.contains_key(&alert.vertex));
                prop_assert!(!has_always_met, "{alert:?}, though it never stopped meeting the condition");
            }
        }
        Ok(())
    }

    /// Vertices may have left and returned while no trigger was looking.
    pub fn forget(&mut self) {
        self.met.values_mut().for_each(|met| *met = Met::Perhaps);
    }

    /// After a checkpoint nothing is raised again. Without one, the last batch's alerts are, if `is_after_batch`.
    pub fn after_resuming(
        &mut self,
        rows: &Rows,
        position: u64,
        checkpointed: bool,
        is_after_batch: bool,
    ) -> Verdict {
        let (before, count) = (std::mem::take(&mut self.latest), self.count);
        self.take(position)?;
        self.count = count;
        let (again, is_determined) = (&self.latest, is_determined(self.condition.column));
        if checkpointed {
            prop_assert!(again.is_empty(), "{again:?} is raised again after a checkpoint");
        } else if is_after_batch && is_determined {
            // Of equally good paths, either is right.
            let gist = |alert: &Alert| (alert.vertex.clone(), alert.value.clone(), alert.position);
            let is_same = again.iter().map(gist).eq(before.iter().map(gist));
            prop_assert!(is_same, "the last batch raised {before:?}, but resuming raises {again:?}");
        } else if !is_determined {
            // Replaying the log may have come to other values, which are as right.
            self.met = self.meeting(rows);
        }
        Ok(())
    }
}
