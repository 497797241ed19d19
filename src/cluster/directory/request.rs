//! What the Manager asks of the Workers' directories.

use crate::checkpoint::Cursor;
use crate::cluster::protocol::{Command, announce_each};
use crate::parallel::{MANAGER, Ranks, pack};
use crate::worker::Worker;
use bytemuck::Contiguous;

#[derive(Clone, Copy, Debug, PartialEq, Contiguous)]
#[repr(u8)]
pub(super) enum Request {
    Deal,
    OpenFile,
    ReadPart,
    FindSlots,
    FindNames,
    FindPaths,
    SendRow,
    SendRows,
    TakeChanged,
    Publish,
    SendChanges,
    Recall,
    SwapMet,
    Number,
    Save,
    Bind,
    Restore,
    RestoreWindow,
    CheckKeyEdges,
    Scale,
    SampleOrder,
    Survey,
    Regroup,
    SendCopy,
}

/// Sends a request to every Worker. `body` packs its arguments for each.
pub(super) fn request(local: &Worker, request: Request, body: impl Fn(usize, &mut Vec<u8>)) {
    announce_each(local, Command::Directory, |rank, message| {
        pack(message, &[request.into_integer()]);
        body(rank, message);
    });
}

/// Has the Manager `take` the parts that the Workers `make`, one from each at a time, until all make empty ones.
/// Every rank calls `make` equally often.
pub(super) fn to_manager(ranks: &Ranks, mut make: impl FnMut(&mut Vec<u8>), mut take: impl FnMut(&[u8])) {
    loop {
        let mut parcels = vec![Vec::new(); ranks.count()];
        make(&mut parcels[MANAGER]);
        let has_any = u8::from(!parcels[MANAGER].is_empty());
        let (parts, has_any) = ranks.exchange_with(parcels, has_any, u8::max);
        if has_any == 0 {
            return;
        }
        parts.iter().filter(|part| !part.is_empty()).for_each(|part| take(part));
    }
}

/// The records in bytes that another rank has written.
pub(super) fn records<'a, T>(
    bytes: &'a [u8],
    mut read: impl FnMut(&mut Cursor<'a>) -> crate::Result<T>,
) -> impl Iterator<Item = T> {
    let mut bytes = Cursor(bytes);
    std::iter::from_fn(move || bytes.has_more().then(|| trusted(read(&mut bytes))))
}

#[inline]
pub(super) fn trusted<T>(read: crate::Result<T>) -> T {
    read.expect("all ranks run one binary")
}
