//! `--when`: a JSON line whenever a vertex comes to meet a condition.

use super::{Sink, Step};
use crate::failure::Result;
use crate::plan::Plan;
use graphfly::io::{Output, write_json, write_json_name};
use graphfly::{Alert, Engine, Trigger, Value};
use parking_lot::Mutex;
use std::io::{self, Write};
use std::sync::Arc;

pub struct Alerts {
    /// Lines from the engine's callbacks, which cannot fail, waiting for the batch to end.
    pending: Arc<Mutex<Vec<u8>>>,
    /// Standard error if there is none.
    output: Option<Output>,
}

impl Alerts {
    pub fn open(plan: &Plan, engine: &mut Engine) -> Result<Self> {
        let outputs = &plan.options.outputs;
        let pending = Arc::new(Mutex::new(Vec::new()));
        for condition in plan.conditions.iter().cloned() {
            let column = condition.column;
            let mut trigger = Trigger::new(column, move |value: &Value| condition.holds(value));
            if !outputs.watch.is_empty() {
                trigger = trigger.watch(&outputs.watch);
            }
            let pending = pending.clone();
            engine.alert(trigger, move |alert: &Alert| append(&mut pending.lock(), column, alert))?;
        }
        Ok(Alerts { pending, output: outputs.alerts.as_deref().map(Output::live).transpose()? })
    }
}

fn append(lines: &mut Vec<u8>, column: &str, alert: &Alert) {
    lines.extend_from_slice(b"{\"vertex\":");
    write_json_name(lines, &alert.vertex);
    let _ = write!(lines, ",\"{column}\":");
    write_json(lines, &alert.value);
    let _ = writeln!(lines, ",\"position\":{}}}", alert.position);
}

impl Sink for Alerts {
    fn batch(&mut self, _: &Step) -> Result {
        let mut lines = self.pending.lock();
        if !lines.is_empty() {
            match &mut self.output {
                Some(output) => output.write_all(&lines).and_then(|()| output.flush())?,
                None => io::stderr().write_all(&lines)?,
            }
            lines.clear();
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result {
        Ok(self.output.map_or(Ok(()), Output::finish)?)
    }
}
