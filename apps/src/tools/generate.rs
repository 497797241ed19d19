//! `graphfly generate`: synthetic graphs, written as they are drawn.

use super::graph_out::{Writing, counts_from_one, in_chunks, lists_vertices};
use super::permutation::Permutation;
use crate::console::graph_size;
use crate::failure::{Result, usage};
use clap::{Args, Subcommand, value_parser};
use fastrand::Rng;
use graphfly::Batch;
use graphfly::io::{Format, GraphWriter, Output};
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  graphfly generate rmat --scale 20 --output web.txt.zst
  graphfly generate erdos-renyi --vertices 1000 --edges 8000 --seed 7
  graphfly generate grid --side 1000 --max-weight 9 --output roads.gr
  graphfly generate cube --side 40 --shuffle --output mesh.graph";

/// Graph500's chances of the upper left, upper right and lower left quadrants, summed in turn.
const QUADRANTS: [f32; 3] = [0.57, 0.76, 0.95];

#[derive(Args)]
#[command(
    subcommand_value_name = "MODEL",
    subcommand_help_heading = "Models",
    disable_help_subcommand = true
)]
pub struct Generate {
    #[command(subcommand)]
    model: Model,
    /// Where to write the graph
    #[arg(long, short, global = true, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The same seed gives the same graph
    #[arg(long, global = true, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Give each edge a random whole weight from 1 to W
    #[arg(long, global = true, value_name = "W", value_parser = value_parser!(u32).range(1..))]
    max_weight: Option<u32>,
    #[command(flatten)]
    writing: Writing,
}

#[derive(Subcommand)]
enum Model {
    /// Skewed like a web or social graph (Graph500's R-MAT), with its repeats and self-loops
    Rmat {
        /// The graph has 2^SCALE vertex ids
        #[arg(long, value_parser = value_parser!(u32).range(1..=31))]
        scale: u32,
        /// Edges per vertex id
        #[arg(long, value_name = "N", default_value_t = 16)]
        edge_factor: u32,
    },
    /// Distinct directed edges, each pair as likely as any other
    ErdosRenyi {
        #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..u64::from(u32::MAX)))]
        vertices: u64,
        #[arg(long, value_name = "M")]
        edges: u64,
    },
    /// A square lattice with edges both ways, like a road network
    Grid {
        /// Vertices along a side
        #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=65_535))]
        side: u64,
        /// Number the vertices at random, not row by row
        #[arg(long)]
        shuffle: bool,
    },
    /// A cubic lattice with edges both ways, like a finite-element mesh
    Cube {
        /// Vertices along a side
        #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1625))]
        side: u64,
        /// Number the vertices at random, not row by row
        #[arg(long)]
        shuffle: bool,
    },
}

struct Drawn {
    vertices: u64,
    edges: Box<dyn Iterator<Item = (u64, u64)>>,
    shuffle: bool,
    both_ways: bool,
}

impl Model {
    fn draw(&self, mut rng: Rng) -> Result<Drawn> {
        Ok(match *self {
            Model::Rmat { scale, edge_factor } => {
                let edges =
                    Box::new((0..u64::from(edge_factor) << scale).map(move |_| rmat_edge(scale, &mut rng)));
                Drawn { vertices: 1 << scale, edges, shuffle: true, both_ways: false }
            }
            Model::ErdosRenyi { vertices, edges } => {
                let pairs = vertices * (vertices - 1);
                if edges > pairs {
                    return usage(format!(
                        "--edges {edges} is more than the {pairs} pairs of {vertices} vertices"
                    ));
                }
                let order = Permutation::new(pairs, &mut rng);
                let pair = move |index| {
                    let pair = order.at(index);
                    let (from, to) = (pair / (vertices - 1), pair % (vertices - 1));
                    (from, to + u64::from(to >= from))
                };
                Drawn { vertices, edges: Box::new((0..edges).map(pair)), shuffle: false, both_ways: false }
            }
            Model::Grid { side, shuffle } => lattice(side, 2, shuffle),
            Model::Cube { side, shuffle } => lattice(side, 3, shuffle),
        })
    }
}

fn rmat_edge(scale: u32, rng: &mut Rng) -> (u64, u64) {
    (0..scale).fold((0, 0), |(from, to), _| {
        let draw = rng.f32();
        let quadrant: u64 = QUADRANTS.iter().map(|&limit| u64::from(draw >= limit)).sum();
        (from << 1 | quadrant >> 1, to << 1 | quadrant & 1)
    })
}

fn lattice(side: u64, dimensions: u32, shuffle: bool) -> Drawn {
    let vertices = side.pow(dimensions);
    let onward = move |vertex: u64| {
        let strides = (0..dimensions).map(move |dimension| side.pow(dimension));
        strides
            .filter(move |stride| vertex / stride % side + 1 < side)
            .map(move |stride| (vertex, vertex + stride))
    };
    Drawn { vertices, edges: Box::new((0..vertices).flat_map(onward)), shuffle, both_ways: true }
}

impl Generate {
    pub fn run(self) -> Result {
        let mut rng = Rng::with_seed(self.seed);
        let drawn = self.model.draw(rng.fork())?;
        let console = self.writing.console();
        let format = self.writing.format(&self.output)?;
        let symmetric = drawn.both_ways && matches!(format, Format::Metis | Format::DimacsColouring);
        let first = u64::from(counts_from_one(format));
        let order = drawn.shuffle.then(|| Permutation::new(drawn.vertices, &mut rng));
        let id = |vertex| first + order.as_ref().map_or(vertex, |order| order.at(vertex));

        let output = Output::create(&self.output)?;
        let mut writer =
            GraphWriter::new(output, format, symmetric, self.max_weight.is_some(), Some(console.notes()));
        if lists_vertices(format) {
            in_chunks(
                0..drawn.vertices,
                |chunk, vertex| _ = chunk.add_vertex(first + vertex),
                |chunk| writer.write(chunk),
            )?;
        }
        let mut edges = 0_u64;
        let put = |chunk: &mut Batch, (from, to)| {
            let (from, to, weight) =
                (id(from), id(to), self.max_weight.map(|most| f64::from(rng.u32(1..=most))));
            for (from, to) in
                [(from, to), (to, from)].into_iter().take(1 + usize::from(drawn.both_ways && !symmetric))
            {
                edges += 1;
                match weight {
                    Some(weight) => chunk.add_weighted(from, to, weight),
                    None => chunk.add(from, to),
                };
            }
        };
        in_chunks(drawn.edges, put, |chunk| writer.write(chunk))?;
        writer.finish()?;
        console.summary(&graph_size(drawn.vertices, edges));
        Ok(())
    }
}
