//! Algorithms written directly as reactions to events.

use crate::Name;
use crate::algorithm::{Scalar, Vertex, VertexId, Word};
use crate::solver::{Handler, Note, Outbox, Visit};
use crate::store::{EdgeChange, Effect, Slot};
use std::marker::PhantomData;

/// What a vertex does when something happens to it.
///
/// Each call is made by the owner of one vertex, and can read and set that vertex's value alone.
/// [`add`](Self::add) runs at an edge's source and then [`reverse_add`](Self::reverse_add) at its
/// target; an undirected edge starts at either end. A new weight is a deletion and an addition. What
/// one vertex sends to another arrives in order, and may arrive after the edge between them is gone.
///
/// On a graph that is already there, and in batch mode, the calls are made once the edges have all
/// changed, so [`At::broadcast`] may already follow an edge whose `add` is still to come.
///
/// ```
/// use graphfly::event::{At, Edge, EventAlgorithm};
/// use graphfly::{Batch, Engine, Options, Value, algorithm::Vertex};
///
/// /// The total weight that arrives at each vertex.
/// struct Income;
///
/// impl EventAlgorithm for Income {
///     type Value = f64;
///
///     fn column(&self) -> &str { "income" }
///     fn init(&self, _: Vertex) -> f64 { 0.0 }
///     fn reverse_add(&self, at: &mut At<f64>, edge: Edge) { at.set(at.value() + edge.weight()) }
///     fn reverse_delete(&self, at: &mut At<f64>, edge: Edge) { at.set(at.value() - edge.weight()) }
/// }
///
/// let live = Engine::new(Options::new())?.into_live()?;
/// let income = live.attach(Income)?;
/// live.submit(Batch::new().add_weighted(1, 3, 5.0).add_weighted(2, 3, 2.0).delete(1, 3))?;
/// live.settle();
/// assert_eq!(live.value(income, 3), Some(Value::Real(2.0)));
/// # Ok::<(), graphfly::Error>(())
/// ```
#[allow(unused_variables)]
pub trait EventAlgorithm: Send + Sync + 'static {
    /// The type of a vertex's value, and of what vertices send each other.
    type Value: Scalar;

    /// Whether weights must be finite and not negative.
    const WEIGHTED: bool = false;

    /// The name of the result column.
    fn column(&self) -> &str;

    /// The vertices for which [`Vertex::is_source`] holds.
    fn sources(&self) -> &[Name] {
        &[]
    }

    /// What tells this algorithm from others in a [saved state](crate::Engine::keep_state): by default,
    /// its type's name, which can change with the compiler. If you keep state, give a fixed text with
    /// any parameters that change the results.
    fn identity(&self) -> String {
        crate::algorithm::type_name::<Self>()
    }

    /// The value of a new vertex.
    fn init(&self, vertex: Vertex) -> Self::Value;

    /// An edge from this vertex has been added.
    fn add(&self, at: &mut At<Self::Value>, edge: Edge) {}

    /// An edge to this vertex has been added.
    fn reverse_add(&self, at: &mut At<Self::Value>, edge: Edge) {}

    /// Another vertex has sent `message`.
    fn update(&self, at: &mut At<Self::Value>, from: Neighbour, message: Self::Value) {}

    /// An edge from this vertex has been deleted.
    fn delete(&self, at: &mut At<Self::Value>, edge: Edge) {}

    /// An edge to this vertex has been deleted.
    fn reverse_delete(&self, at: &mut At<Self::Value>, edge: Edge) {}
}

/// Another vertex, which can be sent to for as long as the call lasts.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour<'a>(Slot, PhantomData<&'a ()>);

/// An edge, as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct Edge<'a> {
    neighbour: Neighbour<'a>,
    weight: f64,
}

impl<'a> Edge<'a> {
    /// The other end.
    pub fn neighbour(self) -> Neighbour<'a> {
        self.neighbour
    }

    /// The weight.
    pub fn weight(self) -> f64 {
        self.weight
    }
}

/// The vertex to which something has happened.
pub struct At<'a, V> {
    visit: Visit<'a>,
    slot: Slot,
    outbox: &'a mut Outbox,
    value: PhantomData<V>,
}

impl<V: Scalar> At<'_, V> {
    /// Which vertex this is.
    pub fn vertex(&self) -> Vertex<'_> {
        self.visit.data.sources.vertex(self.visit.store.order.get(self.slot))
    }

    /// Which vertex a neighbour is, unless it has just been removed.
    pub fn id_of(&self, neighbour: Neighbour) -> Option<VertexId> {
        self.visit.store.is_vertex(neighbour.0).then(|| VertexId(self.visit.store.order.get(neighbour.0)))
    }

    /// This vertex's value.
    pub fn value(&self) -> V {
        V::from_word(self.visit.data.tables[0].get(self.slot))
    }

    /// Changes this vertex's value.
    pub fn set(&mut self, value: V) {
        self.visit.data.tables[0].set(self.slot, value.to_word());
        self.outbox.changed.push(self.slot);
    }

    /// Has [`EventAlgorithm::update`] called at a neighbour.
    pub fn send(&mut self, to: Neighbour, message: V) {
        self.outbox.send(Note { to: to.0, from: self.slot, kind: 0, word: message.to_word(), extra: 0 });
    }

    /// Sends along each out-edge whatever `message` makes of it.
    pub fn broadcast(&mut self, mut message: impl FnMut(Edge) -> Option<V>) {
        let visit = self.visit;
        visit.for_each_edge(visit.store.shape.downstream(false), self.slot, |other, weight| {
            let neighbour = Neighbour(other, PhantomData);
            if let Some(message) = message(Edge { neighbour, weight }) {
                self.send(neighbour, message);
            }
        });
    }
}

pub(crate) struct Custom<A>(pub A);

impl<A: EventAlgorithm> Handler for Custom<A> {
    fn init(&self, visit: Visit, slot: Slot, outbox: &mut Outbox) {
        let mut at = At { visit, slot, outbox, value: PhantomData };
        at.set(self.0.init(at.vertex()));
    }

    fn change(&self, visit: Visit, change: &EdgeChange, outbox: &mut Outbox) {
        let at = &mut At { visit, slot: change.at, outbox, value: PhantomData };
        let edge = Edge { neighbour: Neighbour(change.other, PhantomData), weight: change.weight };
        match (change.effect == Effect::Removed, change.primary) {
            (false, true) => self.0.add(at, edge),
            (false, false) => self.0.reverse_add(at, edge),
            (true, true) => self.0.delete(at, edge),
            (true, false) => self.0.reverse_delete(at, edge),
        }
    }

    fn replaced(&self, visit: Visit, old: &EdgeChange, outbox: &mut Outbox) {
        self.change(visit, old, outbox);
    }

    fn note(&self, visit: Visit, note: Note, outbox: &mut Outbox) {
        let at = &mut At { visit, slot: note.to, outbox, value: PhantomData };
        self.0.update(at, Neighbour(note.from, PhantomData), Word::from_word(note.word));
    }
}
