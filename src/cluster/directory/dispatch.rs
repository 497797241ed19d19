//! A Worker's side of each request.

use super::request::Request;
use super::state::Directory;
use super::{checkpoint, copies, dealing, file_parts, layout, naming, publishing, restore, rows, windowing};
use crate::parallel::Unpacker;
use crate::worker::Worker;
use bytemuck::Contiguous;

/// Says whether the request has made a new layout.
pub(in crate::cluster) fn answer(
    local: &mut Worker,
    directory: &mut Directory,
    mut message: Unpacker,
) -> bool {
    match Request::from_integer(message.one()).expect("all ranks run one binary") {
        Request::Deal => dealing::take_slice(local, directory, message),
        Request::OpenFile => file_parts::open(local, directory, message.0),
        Request::ReadPart => file_parts::read(local, directory, message.one()),
        Request::FindSlots => drop(naming::slots_of(local, directory, &[])),
        Request::FindNames => drop(naming::names_of(local, directory, &[])),
        Request::FindPaths => drop(naming::paths_to(local, directory, message.one(), &[])),
        Request::SendRow => rows::send_chosen(local, directory, message.array()),
        Request::SendRows => rows::send_span(local, directory, message),
        Request::TakeChanged => publishing::take_changed(local, directory, message),
        Request::Publish => _ = publishing::publish(local, directory, message.one()),
        Request::SendChanges => drop(publishing::send_changes(local, directory, message.one())),
        Request::Recall => publishing::recall(local, directory, message),
        Request::SwapMet => publishing::swap_met(local, directory, message),
        Request::Number => checkpoint::number(local, directory, message.one::<u8>() != 0),
        Request::Save => checkpoint::send_frames(local, directory, message),
        Request::Bind => restore::bind(local, directory, message),
        Request::Restore => restore::take_results(local, message),
        Request::RestoreWindow => windowing::restore(local, directory, message.0),
        Request::CheckKeyEdges => _ = restore::check_key_edges(local),
        Request::Scale => {
            local.data.iter_mut().zip(message.iter()).for_each(|(data, total)| data.total = total)
        }
        Request::SampleOrder => layout::sample_order(local),
        Request::Survey => layout::survey(local, directory, message),
        Request::Regroup => {
            return layout::regroup(local, directory, message.one(), message.array(), message.array());
        }
        Request::SendCopy => copies::send(local, directory, message.one::<u8>() != 0, |_| {}),
    }
    false
}
