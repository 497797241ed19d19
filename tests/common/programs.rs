//! Vertex programs as a user would write them, and their rounds run plainly on the verifier's graph.

use graphfly::algorithm::{Neighbours, TwoHopProgram, TwoHops, Until, Vertex, VertexProgram};
use graphfly::verify::Graph;
use graphfly::{Engine, Name, Value};
use std::collections::HashMap;

pub struct Degrees;

impl VertexProgram for Degrees {
    type Value = [u64; 2];

    fn columns(&self) -> Vec<String> {
        vec!["ins".into(), "outs".into()]
    }

    fn until(&self) -> Until {
        Until::rounds(1)
    }

    fn start(&self, _: Vertex) -> [u64; 2] {
        [0; 2]
    }

    fn next(&self, _: Vertex, _: [u64; 2], neighbours: Neighbours<[u64; 2]>) -> [u64; 2] {
        [neighbours.in_degree as u64, neighbours.out_degree as u64]
    }
}

/// Each vertex takes the least colour that no neighbour with a lower number has. A value has both.
pub struct GreedyColours;

impl VertexProgram for GreedyColours {
    type Value = [u64; 2];
    const BOTH_WAYS: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["greedy".into()]
    }

    fn until(&self) -> Until {
        Until::stable(1000)
    }

    fn start(&self, vertex: Vertex) -> [u64; 2] {
        [vertex.id().as_integer().unwrap(), 0]
    }

    fn next(&self, _: Vertex, [number, _]: [u64; 2], neighbours: Neighbours<[u64; 2]>) -> [u64; 2] {
        let is_free =
            |&colour: &u64| neighbours.values.iter().all(|other| other[0] >= number || other[1] != colour);
        [number, (1..).find(is_free).unwrap()]
    }

    fn show(&self, value: [u64; 2], _: &dyn Fn(graphfly::algorithm::VertexId) -> Name, row: &mut Vec<Value>) {
        row.push(Value::Count(value[1]));
    }
}

/// Bellman-Ford from vertex 0, which takes a round for each edge of a shortest path.
pub struct Distances(pub [Name; 1]);

impl VertexProgram for Distances {
    type Value = f64;
    const WEIGHTED: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["far".into()]
    }

    fn sources(&self) -> &[Name] {
        &self.0
    }

    fn until(&self) -> Until {
        Until::stable(1000)
    }

    fn start(&self, vertex: Vertex) -> f64 {
        if vertex.is_source() { 0.0 } else { f64::INFINITY }
    }

    fn next(&self, _: Vertex, own: f64, neighbours: Neighbours<f64>) -> f64 {
        neighbours.values.iter().zip(neighbours.weights).map(|(far, weight)| far + weight).fold(own, f64::min)
    }
}

/// The sum of the numbers at the ends of all walks of two edges, or of those that end at a neighbour.
pub struct Walks<const INDUCED: bool>;

impl<const INDUCED: bool> TwoHopProgram for Walks<INDUCED> {
    type Value = u64;
    const INDUCED: bool = INDUCED;

    fn columns(&self) -> Vec<String> {
        vec!["walks".into()]
    }

    fn compute(&self, _: Vertex, hops: &TwoHops) -> u64 {
        let lists = (0..hops.neighbours().len()).map(|at| hops.neighbours_of(at));
        assert!(lists.clone().chain([hops.neighbours()]).all(|list| list.is_sorted()));
        lists.flatten().map(|end| 1 + end.as_integer().unwrap()).sum()
    }
}

pub fn attach(engine: &mut Engine) {
    engine.attach(Degrees).unwrap();
    engine.attach(GreedyColours).unwrap();
    engine.attach(Distances([0.into()])).unwrap();
    engine.attach(Walks::<false>).unwrap();
    engine.attach(Walks::<true>).unwrap();
}

/// Checks the columns that `attach` gave, on a graph of integer names.
pub fn check(engine: &Engine, reference: &Graph, undirected: bool) {
    let number = |name: &Name| name.as_integer().unwrap();
    let mut arcs: Vec<_> =
        reference.edges().map(|(from, to, weight)| (number(&from), number(&to), weight)).collect();
    let reversed = arcs.iter().filter(|arc| undirected && arc.0 != arc.1).map(|arc| (arc.1, arc.0, arc.2));
    arcs.extend(reversed.collect::<Vec<_>>());
    let mut far = HashMap::from([(0, 0.0)]);
    let of = |far: &HashMap<u64, f64>, vertex| far.get(&vertex).copied().unwrap_or(f64::INFINITY);
    while let Some(&(from, to, weight)) = arcs.iter().find(|arc| of(&far, arc.0) + arc.2 < of(&far, arc.1)) {
        far.insert(to, far[&from] + weight);
    }
    let mut simple = HashMap::<u64, std::collections::HashSet<u64>>::new();
    for (from, to) in
        arcs.iter().flat_map(|arc| [(arc.0, arc.1), (arc.1, arc.0)]).filter(|(from, to)| from != to)
    {
        simple.entry(from).or_default().insert(to);
    }
    let mut colours = HashMap::new();
    let row = |name: Name| {
        let vertex = number(&name);
        let others = arcs.iter().filter(|arc| arc.0.max(arc.1) == vertex && arc.0 != arc.1);
        let taken: Vec<u64> = others.map(|arc| colours[&arc.0.min(arc.1)]).collect();
        colours.insert(vertex, (1..).find(|colour| !taken.contains(colour)).unwrap());
        let ins = arcs.iter().filter(|arc| arc.1 == vertex).count() as u64;
        let outs = arcs.iter().filter(|arc| arc.0 == vertex).count() as u64;
        let [ins, outs, colour] = [ins, outs, colours[&vertex]].map(Value::Count);
        let ends = simple.get(&vertex).into_iter().flatten().flat_map(|middle| &simple[middle]);
        let [walks, closed] = [false, true].map(|is_induced| {
            Value::Count(
                ends.clone()
                    .filter(|end| !is_induced || simple[&vertex].contains(end))
                    .map(|end| 1 + end)
                    .sum(),
            )
        });
        (name, vec![ins, outs, colour, Value::Real(of(&far, vertex)), walks, closed])
    };
    let expected: Vec<_> = reference.vertices().into_iter().map(row).collect();
    assert_eq!(engine.rows().collect::<Vec<_>>(), expected, "at update {}", engine.position());
}
