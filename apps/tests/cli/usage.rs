//! Help, and the command lines that are refused.

use crate::support::Dir;

#[test]
fn options_that_do_not_apply_are_refused() {
    let refused = [
        ("cc graph --source 1", "--source applies to bfs, sssp, sswp, ppr, reach, not to cc"),
        ("cc graph --seeds graph", "--seeds"),
        ("cc,degree graph --damping 0.85", "--damping"),
        ("communities graph --tolerance 0.1", "--tolerance"),
        ("pagerank graph --tolerance 0.1 --iterations 3", "--tolerance"),
        ("lp graph --seeds graph --iterations 3", "--iterations"),
        ("cc graph --priority hash", "--priority"),
        ("cc graph --changes - --min-change 0.1", "--min-change"),
        ("pagerank graph --min-change 0.1", "--changes"),
        ("cc graph --batch 5", "--stream"),
        ("cc graph --batches 5", "--stream"),
        ("cc graph --max-wait 1s", "--stream"),
        ("cc --stream graph --max-wait 100", "100ms"),
        ("cc graph updates", "--stream"),
        ("convert graph graph.gexf", "no graph is written as .gexf"),
        ("cc graph --window 1d", "--stream"),
        ("cc graph --batch-time 1d", "--stream"),
        ("cc graph --stream-columns src,dst", "--stream"),
        ("cc --stream graph --columns src,dst", "--stream-columns"),
        ("cc --stream graph --format csv", "--format"),
        ("cc graph --watch 1", "--when"),
        ("cc graph --alerts log", "--when"),
        ("cc graph --top 3", "numeric"),
        ("degree graph --top 3 --changes -", "--output"),
        ("cc graph --raw-names", "csv"),
        ("cc graph --header --no-header", "--no-header"),
        ("bfs graph", "bfs needs --source"),
        ("lp graph", "lp needs --seeds"),
        ("cc", "nothing to read"),
        ("cc,cc graph", "twice"),
        ("sspp graph", "sssp"),
        ("cc - --stream -", "standard input"),
        ("cc graph --output - --changes -", "standard output"),
        ("cc graph --when 'rank>1'", "component"),
        ("reach graph --source 1 --when 'sources has 2'", "not a --source"),
        ("pagerank graph --damping 1", "below 1"),
        ("pagerank graph --damping -1", "from 0 and below 1"),
        ("cc --stream graph --batch -5", "a whole number from 1"),
        ("split graph first rest --initial -0.5", "from 0 to 1"),
        ("pagerank graph --tolerance 0", "above 0"),
        ("pagerank graph --tolerance nan", "above 0"),
        ("cc graph --threads 0", "--threads"),
        ("cc --stream graph --batch 0", "--batch"),
        ("cc --stream graph --window 0s", "--window"),
        ("cc --stream graph --window soon", "--window"),
        ("sssp graph --source 1 --weight-cap 0", "--weight-cap"),
        ("graphfly-cc graph --source 1", "--source"),
    ];
    let dir = Dir::new(&[("graph", "1 2\n")]);
    for (line, cause) in refused {
        assert_eq!(dir.run(line).ended(2, cause).out, "");
    }
    assert_eq!(dir.names(), ["graph"]);
}

#[test]
fn help_fits_the_algorithm() {
    let dir = Dir::new(&[]);
    let all = dir.ok("--help").out;
    assert!(
        ["Examples:", "communities", "--damping", "--source", "split"].iter().all(|text| all.contains(text))
    );
    for line in ["sssp --help", "graphfly-sssp --help"] {
        let help = dir.ok(line).out;
        assert!(
            help.contains("graphfly sssp roads.gr")
                && help.contains("-streamPath")
                && !help.contains("--damping")
        );
    }
    for tool in ["generate", "split", "convert", "flows", "completions"] {
        assert!(dir.ok(&format!("{tool} --help")).out.contains(&format!("  graphfly {tool} ")));
    }
    dir.run("").ended(2, "Usage:");
    assert_eq!(dir.ok("--version").out, concat!("graphfly ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn a_graph_may_be_named_like_a_command() {
    assert_eq!(Dir::new(&[("flows", "1 2\n")]).ok("cc flows").brief(), "1:1 2:1");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn one_of_several_ranks_refuses_to_start() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    for (name, value, status, text) in [
        ("OMPI_COMM_WORLD_SIZE", "3", 2, "--features mpi"),
        ("OMPI_COMM_WORLD_SIZE", "1", 0, ""),
        ("PMI_PORT", "localhost:1", 2, "--features mpi"),
    ] {
        let mut command = dir.command("cc graph");
        command.env(name, value);
        crate::support::Ran::of(command, "").ended(status, text);
    }
}

#[test]
fn likely_slips_are_pointed_out() {
    let dir = Dir::new(&[
        ("graph", "1 2\n2 3\n3 4\n4 5\n"),
        ("numbers", "a 1 2\nd 2 3\ndv 4\n"),
        ("names", "a mill shop\nd shop farm\n"),
        ("seeds", "1 red\n2 red\n1 blue\n"),
    ]);
    dir.run("cc numbers").ended(0, "pass them with --stream");
    dir.run("cc names").ended(0, "pass them with --stream");
    for (rows, options, status, text) in [
        ("1 2 1\n1 2 -1\n", "cc --stream", 0, "src,dst,op"),
        ("src,dst,what\n1,2,add\n1,2,delete\n", "cc --stream", 0, "op=what"),
        ("[{\"src\":1,\"dst\":2}]\n", "cc", 1, "this is JSON"),
        ("<?xml version=\"1.0\"?>\n<gexf>\n", "cc", 1, "this is XML"),
        ("from,to\n#rust,#go\nc,#rust\n", "cc", 0, "is a comment"),
        ("1 2,\n2 3,\n", "cc", 0, "read as a name"),
        ("1 2 {'length': 4}\n", "sssp --source 1", 0, "no attribute is called `weight`"),
    ] {
        dir.write("rows", rows);
        dir.run(&format!("{options} rows")).ended(status, text);
    }
    dir.run("bfs graph --source 1,2").ended(1, "repeat --source");
    dir.run("lp graph --seeds seeds").ended(0, "the seed 1 has several labels");
    dir.run("split graph first rest --initial 0 --deletions 0.999").ended(0, "4 edges still to add");
}
