//! `GRAPHFLY_TUNING=flow_size=4,layout=0`: engine switches for our tests and benchmarks. Not public API.

use crate::failure::{Result, usage};
use graphfly::Options;
use graphfly::internal::Tuning;
use graphfly::io::shown;

const VARIABLE: &str = "GRAPHFLY_TUNING";

pub fn settings() -> String {
    std::env::var(VARIABLE).unwrap_or_default()
}

/// The options of an engine that has the process to itself.
pub fn apply(options: Options, settings: &str) -> Result<Options> {
    Ok(options.tune_process(true).tuning(parse(settings)?))
}

pub fn parse(settings: &str) -> Result<Tuning> {
    let mut tuning = Tuning::default();
    for setting in settings.split(',').filter(|text| !text.is_empty()) {
        if set(&mut tuning, setting).is_none() {
            return usage(format!("{VARIABLE}: `{}` is no known NAME=NUMBER", shown(setting)));
        }
    }
    Ok(tuning)
}

fn set(tuning: &mut Tuning, setting: &str) -> Option<()> {
    let (name, number) = setting.split_once('=')?;
    let number: usize = number.parse().ok()?;
    match name {
        "flow_size" if number.is_power_of_two() => tuning.flow_size = number,
        "parallel_from" => tuning.parallel_from = number,
        "pack_size" => tuning.pack_size = number,
        "scheduler_seed" => tuning.scheduler_seed = Some(number as u64),
        "layout" => tuning.layout = number != 0,
        "schedule" => tuning.schedule = number != 0,
        "fused" => tuning.fused = number != 0,
        "always_restart" => tuning.always_restart = number != 0,
        "never_restart" => tuning.never_restart = number != 0,
        "rebalance" => tuning.rebalance = number != 0,
        "steal" => tuning.steal = number != 0,
        "adapt" => tuning.adapt = number != 0,
        "restless" => tuning.restless = number != 0,
        "piece_size" => tuning.piece_size = number,
        _ => return None,
    }
    Some(())
}
