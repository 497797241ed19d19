//! A Worker on another rank than the Manager's, which makes each call that is announced.

use super::flow_counts::Counter;
use super::migration;
use super::protocol::{Command, unpack_vertices};
use super::workers::Workers;
use super::{Directory, directory, edge_codec, loading};
use crate::Result;
use crate::parallel::{MANAGER, Unpacker, packed};
use crate::solver::{FlowSchedule, Outcome};
use crate::store::{BulkEdges, Edit, NIL, Side, Slot};
use crate::worker::{Mutation, Worker};

/// Why a Worker no longer follows commands.
pub(crate) enum Ending {
    Stop,
    /// With any updates that its threads are to take in, and the stream position after them.
    Events(Option<(Mutation, u64)>),
}

/// Follows the Manager's commands.
pub(crate) fn serve(Workers { local, directory, while_loading, .. }: &mut Workers) -> Result<Ending> {
    let directory = directory.get_mut();
    // Event mode and a new layout change the flows unseen, so counting starts again after either.
    let (mut counter, mut unsolved, mut loaded) = (None::<Counter>, None, None);
    let mut routed = None;
    loop {
        let bytes = local.ranks.receive(MANAGER);
        let mut message = Unpacker(&bytes);
        let command = Command::unpack(&mut message, local);
        let mut load = |shape, entry: Edit| {
            let entries = loaded.get_or_insert_with(|| BulkEdges::new(shape));
            entries.add_entry(shape, entry.from, entry.to, entry.weight)
        };
        match command {
            Command::Directory => {
                if directory::answer(local, directory, message) {
                    counter = None;
                }
            }
            Command::Route | Command::Mutate => {
                local.store.check_spill()?;
                let mut mutation = unpack_vertices(&mut message);
                let is_bulk = command == Command::Route && message.one::<u8>() != 0;
                let mut edits = match command {
                    Command::Route => directory::route(local, directory, &mut mutation, is_bulk),
                    _ => edge_codec::read(message.0).collect(),
                };
                if is_bulk {
                    edits.drain(..).for_each(|entry| load(local.store.shape, entry));
                }
                let delta = local.mutate(&mutation, &edits);
                counter.iter_mut().for_each(|counter| counter.follow(&local.store, &delta));
                unsolved = Some(delta);
            }
            Command::RouteEvents => {
                local.store.check_spill()?;
                let mut mutation = unpack_vertices(&mut message);
                mutation.edits = directory::route(local, directory, &mut mutation, false);
                local.admit(&mutation, &mutation.edits);
                mutation.marks.clear();
                routed = Some((mutation, message.one()));
            }
            Command::Build => {
                counter = None;
                loading::build_share(
                    local,
                    loaded.take().unwrap_or_else(|| BulkEdges::new(local.store.shape)),
                );
            }
            Command::Solve => {
                let delta = unsolved.take().unwrap_or_else(|| local.new_delta());
                let schedule = (!message.0.is_empty()).then(|| FlowSchedule::unpack(&mut message));
                let outcome = local.solve(&delta, schedule.as_ref());
                local.discard(delta);
                report(local, directory, outcome);
            }
            Command::Invalidate => local.invalidate(unsolved.take().unwrap_or_default()),
            Command::Finish => {
                let outcome =
                    local.each_instance(|instance, cx, data, outcome| instance.finish(cx, data, outcome));
                report(local, directory, outcome);
            }
            Command::Resume => {
                let outcome =
                    local.each_instance(|instance, cx, data, outcome| instance.resume(cx, data, outcome));
                report(local, directory, Outcome { all_changed: true, ..outcome });
            }
            Command::SendEdges => migration::edges_to_manager(local, |_, _, _| {}),
            Command::SendFlowEdges => local.ranks.send(MANAGER, packed(&local.flow_edges())),
            Command::SendRow => {
                let [side, vertex, other]: [Slot; 3] = message.one();
                let other = (other != NIL).then_some(other);
                migration::row_to_manager(local, [Side::Out, Side::In][side as usize], vertex, other);
            }
            Command::Migrate => {
                let owners = message.array();
                counter.iter_mut().for_each(|counter| counter.foresee(&local.store, &owners));
                migration::migrate(local, owners);
                directory.note_moves();
            }
            Command::CountFlows => {
                *while_loading = None;
                Counter::answer(&mut counter, &local.store, &local.ranks);
            }
            Command::RunEvents => return Ok(Ending::Events(routed)),
            Command::Stop => return Ok(Ending::Stop),
        }
    }
}

/// Tells the Manager what a computation cost, and keeps what it changed.
fn report(
    local: &Worker,
    directory: &mut Directory,
    Outcome { changed, all_changed, flows_run, .. }: Outcome,
) {
    local.ranks.send(MANAGER, packed(&[[flows_run, all_changed.into()]]));
    if local.tracking {
        directory.note_changed(&local.store, &changed);
    }
}
