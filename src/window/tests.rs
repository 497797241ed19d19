use super::*;
use crate::{Engine, Op, Options, Update};
use std::collections::HashSet;
use std::time::Duration;

fn capped(from: Option<u64>, to: Option<u64>) -> f64 {
    from.zip(to).map_or(1.0, |(from, to)| ((from + to) % 3 + 1) as f64)
}

/// A graph as lists. It is the definition of the window.
#[derive(Default)]
struct Model {
    span: Option<i64>,
    undirected: bool,
    multi: bool,
    clock: Option<i64>,
    vertices: HashSet<Name>,
    edges: Vec<(Name, Name, f64, i64)>,
    ignored: u64,
}

impl Model {
    fn apply(&mut self, update: &Update) {
        let Update { op, from, to, weight, time } = update.clone();
        self.clock = self.clock.max(time);
        let horizon = self.clock.zip(self.span).map_or(i64::MIN, |(clock, span)| clock - span);
        self.remove(|_, edge| edge.3 <= horizon);
        let joins = |a: &Name, b: &Name| (a, b) == (&from, &to) || self.undirected && (b, a) == (&from, &to);
        let mut parallel = (0..).zip(&self.edges).filter(|(_, edge)| joins(&edge.0, &edge.1));
        match op {
            Op::Add => {
                let time = time.or(self.clock).unwrap_or(FOR_EVER);
                let weight = weight.unwrap_or(capped(from.as_integer(), to.as_integer()));
                match parallel.next().filter(|_| !self.multi) {
                    _ if time <= horizon => return self.ignored += 1,
                    Some((at, edge)) => self.edges[at] = (from.clone(), to.clone(), weight, time.max(edge.3)),
                    None => self.edges.push((from.clone(), to.clone(), weight, time)),
                }
                self.vertices.extend([from, to]);
            }
            Op::Delete => {
                let fitting = parallel.filter(|(_, edge)| !self.multi || weight.is_none_or(|w| w == edge.2));
                match fitting.min_by(|(_, a), (_, b)| b.2.total_cmp(&a.2).then(a.3.cmp(&b.3))) {
                    Some((chosen, _)) => self.remove(|at, _| at == chosen),
                    None => self.ignored += 1,
                }
            }
            Op::AddVertex => drop(self.vertices.insert(from)),
            Op::RemoveVertex => {
                self.ignored += u64::from(!self.vertices.remove(&from));
                self.remove(|_, edge| edge.0 == from || edge.1 == from);
            }
        }
    }

    fn remove(&mut self, doomed: impl Fn(usize, &(Name, Name, f64, i64)) -> bool) {
        let (gone, kept): (Vec<_>, Vec<_>) =
            self.edges.drain(..).enumerate().partition(|(at, edge)| doomed(*at, edge));
        self.edges = kept.into_iter().map(|(_, edge)| edge).collect();
        for end in gone.into_iter().flat_map(|(_, edge)| [edge.0, edge.1]) {
            if self.span.is_some() && !self.edges.iter().any(|edge| edge.0 == end || edge.1 == end) {
                self.vertices.remove(&end);
            }
        }
    }

    fn edge_list(&self) -> Vec<String> {
        let text = |(from, to, weight, _): &(Name, Name, f64, i64)| {
            let mut ends = [from.to_string(), to.to_string()];
            if self.undirected {
                ends.sort();
            }
            format!("{ends:?} {weight}")
        };
        let mut list: Vec<_> = self.edges.iter().map(text).collect();
        list.sort();
        list
    }
}

fn random_update(random: &mut fastrand::Rng, step: i64) -> Batch {
    let [from, to] = [(); 2].map(|()| Name::from(["0", "1", "2", "3", "x", "y"][random.usize(..6)]));
    let weight = f64::from(random.i32(-1..4));
    let mut batch = Batch::new();
    match random.u8(..16) {
        0 => batch.add_vertex(from),
        1 => batch.remove_vertex(from),
        2..=4 => batch.delete(from, to),
        5..=6 => batch.delete_weighted(from, to, weight),
        7..=10 => batch.add(from, to),
        _ => batch.add_weighted(from, to, weight),
    };
    if step > 5 && random.u8(..8) > 0 {
        batch.at(step - if random.bool() { 0 } else { random.i64(0..40) });
    }
    batch
}

fn windowed(span: u64, undirected: bool, multi: bool) -> Engine {
    let options = Options::new().threads(1).weight_cap(3).window(Duration::from_micros(span));
    Engine::new(options.undirected(undirected).multi(multi)).unwrap()
}

#[test]
fn the_graph_is_the_one_that_the_window_defines() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (span, undirected, multi) = (random.i64(1..60), random.bool(), random.bool());
        let mut engine = windowed(span as u64, undirected, multi);
        let mut wanted = Model { span: Some(span), undirected, multi, ..Model::default() };
        let (mut ignored, mut batch) = (0, Batch::new());
        for step in 0..600 {
            batch.extend_from(&random_update(&mut random, step), 0..1);
            if random.u8(..3) > 0 {
                continue;
            }
            ignored += engine.apply(&batch).unwrap().ignored;
            std::mem::take(&mut batch).iter().for_each(|update| wanted.apply(&update));
            let edges = engine.edges().map(|(from, to, weight)| (from, to, weight, 0)).collect();
            let found = Model { undirected, edges, ..Model::default() };
            assert_eq!(found.edge_list(), wanted.edge_list(), "seed {seed}, step {step}");
            let vertices: HashSet<_> = engine.rows().map(|(name, _)| name).collect();
            assert_eq!((&vertices, ignored), (&wanted.vertices, wanted.ignored), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn an_edge_leaves_at_exactly_the_span_and_takes_its_lonely_ends() {
    let mut engine = windowed(10, false, false);
    assert_eq!(engine.apply(Batch::new().add(1, 2).at(0).add(2, 3).at(9)).unwrap().edges, 2);
    assert_eq!(engine.apply(Batch::new().add(3, 4).at(10)).unwrap().deleted, 1);
    assert_eq!([1, 2].map(|vertex| engine.contains(vertex)), [false, true]);
}

#[test]
fn memory_follows_what_is_live() {
    type Stream = fn(&mut Batch, i64) -> &mut Batch;
    let streams: [(u64, bool, Stream); 5] = [
        (50, false, |batch, at| batch.add(at, format!("v{at}")).at(at)),
        (50, true, |batch, at| batch.add(1, 2).at(at)),
        (50, false, |batch, at| if at == 0 { batch.add(7, 7) } else { batch.add(at % 90, 0).at(at) }),
        (1 << 60, false, |batch, at| batch.add(1, 2).at(at)),
        (1 << 60, true, |batch, at| batch.add(at, 0).at(-at).delete(at, 0)),
    ];
    for (span, multi, next) in streams {
        let mut engine = windowed(span, false, multi);
        (0..30_000).for_each(|at| _ = engine.apply(next(&mut Batch::new(), at)).unwrap());
        let live = &engine.manager.resolver.window.as_ref().unwrap().live;
        assert!(live.queue.size() < 1000 && live.vertices.len() < 10_000);
    }
}
