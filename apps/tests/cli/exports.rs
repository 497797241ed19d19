//! Files as databases, ledgers, logs and Python export them. Where a note or an error gives a hint, the
//! test follows it to the right result.

use crate::support::{Dir, Ran};

/// The vertices with the first result column, as `vertex:value vertex:value`.
fn first_column(ran: &Ran) -> String {
    let cells = |row: &str| row.split('\t').take(2).collect::<Vec<_>>().join(":");
    ran.out.lines().skip(1).map(cells).collect::<Vec<_>>().join(" ")
}

/// `command` holds the file's name, which is its first word that starts with `file` or `out.`.
fn with_file(command: &str, text: &str) -> Dir {
    let name = command.split(' ').find(|word| word.starts_with("file") || word.starts_with("out."));
    Dir::new(&[(name.unwrap(), text), ("graph", "10 11\n20 21\n")])
}

#[track_caller]
fn reads(command: &str, text: &str, want: &str) {
    let ran = with_file(command, text).ok(command);
    assert_eq!(first_column(&ran), want, "{text}\n{}", ran.err);
}

/// Checks that `hint` is given, that it leads to `want`, and that it is then given no more.
#[track_caller]
fn follows(command: &str, text: &str, hint: &str, want: &str) {
    let dir = with_file(command, text);
    let ran = dir.run(command);
    assert!(ran.err.contains(hint), "{text}\nlacks `{hint}` in:\n{}", ran.err);
    let flag = hint.split(' ').next().unwrap();
    // A flag that is given again replaces the earlier one.
    let kept = command.split(&format!(" {flag} ")).next().unwrap();
    let ran = dir.ok(&format!("{kept} {hint}"));
    assert_eq!(first_column(&ran), want, "{text}\n{}", ran.err);
    assert!(!ran.err.contains(hint), "{text}\n{}", ran.err);
}

const BFS: &str = "bfs --source 1 --stream file.csv";
/// What that gives once `1 2` and `2 3` have been added, and the first deleted.
const CUT: &str = "1:0 2:inf 3:inf";

#[test]
fn operations_are_known_by_their_words() {
    for text in [
        "src,dst,action\n1,2,create\n2,3,create\n1,2,delete\n",
        "src,dst,event_type\n1,2,CREATED\n2,3,Updated\n1,2,DELETED\n",
        "src,dst,status\n1,2,created\n2,3,created\n1,2,removed\n",
        "op,src,dst,ts_ms\nr,1,2,1700000000000\nc,2,3,1700000001000\nu,2,3,1700000002000\nd,1,2,1700000003000\n",
        "row_kind,src,dst\n+I,1,2\n+U,2,3\n-D,1,2\n",
    ] {
        reads(BFS, text, CUT);
    }
    reads(
        "sssp --source 1 --stream file.csv",
        "src,dst,weight,action\n1,2,5,insert\n1,2,3,update\n",
        "1:0 2:3",
    );
}

#[test]
fn a_column_that_may_delete_is_pointed_out() {
    let late = format!("src,dst,status\n{}2,3,open\n1,2,closed\n", "1,2,open\n".repeat(150));
    for (text, hint) in [
        (
            "src,dst,action\n1,2,follow\n2,3,follow\n1,2,unfollow\n",
            "--stream-columns op=action --ops add=follow,delete=unfollow",
        ),
        (
            "src,dst,what\n1,2,peer\n2,3,peer\n1,2,unpeer\n",
            "--stream-columns op=what --ops add=peer,delete=unpeer",
        ),
        ("src,dst,op\n1,2,add\n2,3,add\n1,2,revoke\n", "--ops delete=revoke"),
        ("src,dst,diff\n1,2,1\n2,3,1\n1,2,-1\n", "--stream-columns op=diff"),
        ("src,dst,action\n1,2,1\n2,3,1\n1,2,0\n", "--stream-columns op=action"),
        (
            "src,dst,is_deleted\n1,2,0\n2,3,0\n1,2,1\n",
            "--stream-columns op=is_deleted --ops 'add=0|,delete=1'",
        ),
        (
            "src,dst,active\n1,2,True\n2,3,True\n1,2,False\n",
            "--stream-columns op=active --ops 'add=true|,delete=false'",
        ),
        (&late, "--stream-columns op=status --ops add=open,delete=closed"),
        ("1,1,2\n1,2,3\n0,1,2\n", "--stream-columns op,src,dst"),
        (&format!("{}1,2,3\n0,1,2\n", "1,1,2\n".repeat(150)), "--stream-columns op,src,dst"),
        ("1,2,1\n2,3,1\n1,2,0\n", "--stream-columns src,dst,op"),
        ("src,dst,flag\n1,2,1\n2,3,1\n1,2,0\n", "--stream-columns op=flag"),
        ("0,CONN,1,2,up\n0,CONN,2,3,up\n9,CONN,1,2,down\n", "--stream-columns time,_,src,dst,op"),
        ("+1,1,2\n+1,2,3\n-1,1,2\n", "--stream-columns op,src,dst"),
        ("1,2,1\n2,3,1\n1,2,-1\n", "--stream-columns src,dst,op"),
        ("1,2,7,add\n2,3,8,add\n1,2,7,remove\n", "--stream-columns src,dst,weight,op"),
    ] {
        follows(BFS, text, hint, CUT);
    }
    let ones_and_zeros = "# 5 4\n1 2 3\n1 3 4\n1 4 5\n0 3 4\n";
    follows("degree --stream file", ones_and_zeros, "--stream-columns op,src,dst", "2:0 3:1 4:0 5:1");
    reads(
        &format!("{BFS} --ops add=follow,delete=unfollow,skip=like"),
        "src,dst,action\n1,2,follow\n2,3,follow\n1,2,unfollow\n1,3,like\n",
        CUT,
    );
}

#[test]
fn a_graph_is_no_change_log() {
    let graph = "bfs file.csv --source 1";
    with_file(graph, "src,dst,action\n1,2,add\n2,3,add\n1,2,delete\n").run(graph).ended(1, "--stream");
    with_file(graph, "src,dst,action\n1,2,follow\n1,2,unfollow\n").run(graph).ended(0, "with --stream");
    follows(graph, "src,dst,deleted\n1,2,false\n2,3,true\n", "--where 'deleted!=true'", "1:0 2:1");
    follows(graph, "src,dst,deleted_at\n1,2,\n2,3,2024-01-31\n", "--where deleted_at=", "1:0 2:1");
    follows(graph, "src,dst,operation\n1,2,weld\n2,3,paint\n", "--columns op=_", "1:0 2:1 3:2");
}

#[test]
fn a_retraction_of_an_old_weight_is_pointed_out() {
    let text = "src,dst,weight,time,diff\n1,2,5,0,1\n1,2,3,2,1\n1,2,5,2,-1\n";
    follows("sssp --stream file.csv --stream-columns op=diff --source 1", text, "--multi", "1:0 2:3");
}

#[test]
fn directions_are_pointed_out() {
    for text in [
        "Source,Target,Type,id,weight\nAnn,Bob,Undirected,0,3\nBob,Cy,Undirected,1,4\n",
        "from,to,length,oneway\nAnn,Bob,3,False\nBob,Cy,4,False\n",
        "from,to,length,direction\nAnn,Bob,3,in\nBob,Cy,4,in\n",
        "Ann -- Bob 3\nBob -- Cy 4\n",
    ] {
        follows("sssp file --source Cy", text, "--undirected", "Ann:7 Bob:4 Cy:0");
    }
}

#[test]
fn ends_are_found_by_their_words() {
    for text in [
        "hash,nonce,from_address,to_address,value,block_timestamp\n0xf1,7,x,y,100,1700000000\n0xf2,0,y,z,250,1700000012\n",
        "from_address,to_address\nx,y\ny,z\n",
        "ts,src_ip,src_port,dst_ip,dst_port,bytes\n1700000000,x,5000,y,443,100\n1700000005,y,5001,z,443,900\n",
        "to_stop_id,from_stop_id,transfer_type,min_transfer_time\ny,x,2,60\nz,y,2,90\n",
        "version srcport dstport srcaddr dstaddr\n2 5 6 x y\n2 7 8 y z\n",
        "uid,id.orig_h,id.orig_p,id.resp_h,id.resp_p\nC1,x,5,y,6\nC2,y,7,z,8\n",
        "step,amount,nameOrig,oldbalanceOrig,nameDest,oldbalanceDest\n1,9.5,x,10,y,0\n1,2.5,y,10,z,0\n",
        "start_time,end_time,start_station_id,end_station_id\n1,2,x,y\n3,4,y,z\n",
        "id,sender_id,recipient_account,note\n1,x,y,rent\n2,y,z,tea\n",
        "source,from,to\nweb,x,y\nweb,y,z\n",
        "score,kind,protein1,protein2\n1,p,x,y\n2,p,y,z\n",
    ] {
        reads("degree file", text, "x:0 y:1 z:1");
    }
    let unnamed = "when,user,item,stars\n1,x,y,5\n2,y,z,4\n";
    with_file("file", unnamed)
        .run("degree file")
        .ended(1, "`when`, `user`, `item`, `stars`, as in --columns src=NAME,dst=NAME");
    reads("degree file --columns src=user,dst=item", unnamed, "x:0 y:1 z:1");
    with_file("file", "col1,col2,col3,col4\n1,2,3,4\n").run("degree file").ended(1, "`col4`");
}

#[test]
fn a_constant_column_is_no_vertex() {
    reads("bfs file --source 1", "1 -> 2\n2 -> 3\n", "1:0 2:1 3:2");
    with_file("file", "1 -> 2\n2 -> 3\n1 <- 3\n").run("cc file").ended(1, "file:3: this row lacks the `->`");
    follows("bfs file --source x", "x knows y\ny knows z\n", "--columns src,_,dst", "x:0 y:1 z:2");
    follows(
        "bfs file --source x",
        "1700000000 x y\n1700000009 y z\n",
        "--columns time,src,dst",
        "x:0 y:1 z:2",
    );
    follows("bfs file --source 1", "edge 1 2\nedge 2 3\n", "--columns _,src,dst", "1:0 2:1 3:2");
}

#[test]
fn ids_written_as_floats_are_pointed_out() {
    let short = "\"from\",\"to\"\n99999,1e+05\n100000,100001\n";
    follows("bfs file.csv --source 99999", short, "--ids integer", "99999:0 100000:1 100001:2");
    follows(
        "bfs file.csv --source 1",
        "source,target\n1,2.0\n2,3.0\n3,4.0\n",
        "--ids integer",
        "1:0 2:1 3:2 4:3",
    );
    follows("lp graph --seeds file", "10.0 x\n20.0 y\n", "--ids integer", "10:x 11:x 20:y 21:y");
    follows(
        "degree graph --vertices file",
        "1.000000000000000000e+01\n",
        "--ids integer",
        "10:0 11:1 20:0 21:1",
    );
}

#[test]
fn times_are_read_in_the_unit_or_the_calendar_of_the_file() {
    reads(
        "degree --stream file.csv --window 1s",
        "src,dst,time (ms)\n1,2,0\n2,3,500\n3,4,900\n",
        "1:0 2:1 3:1 4:1",
    );
    let (week, last_two) = ("degree --stream file.csv --window 7d", "2:0 3:1 4:1");
    reads(week, "src,dst,date\n1,2,20240101120000\n2,3,20240130120000\n3,4,20240201120000\n", last_two);
    reads(week, "src,dst,time\n1,2,1 Mar 2024 08:00:00\n2,3,20 Mar 2024 08:00:00\n", "2:0 3:1");
    reads(
        week,
        "src,dst,date,time\n1,2,2024-01-01,08:00\n2,3,2024-01-30,07:00\n3,4,2024-02-01,06:00\n",
        last_two,
    );
    for (text, hint) in [
        (
            "src,dst,date\n1,2,01/02/2024 9:00\n2,3,01/03/2024 9:00\n3,4,02/03/2024 9:00\n",
            "--time-format '%d/%m/%Y %H:%M'",
        ),
        (
            "src,dst,date\n1,2,2/1/24 9:00 AM\n2,3,3/1/24 9:00 AM\n3,4,3/2/24 9:00 PM\n",
            "--time-format '%m/%d/%y %I:%M %p'",
        ),
        ("src,dst,date\n1,2,45292\n2,3,45321\n3,4,45323\n", "--time-format excel"),
        ("src,dst,time,unit\n1,2,1,days\n2,3,30,days\n3,4,32,days\n", "--time-unit d"),
        ("src,dst,seen\n1,2,2024-01-01\n2,3,2024-01-30\n3,4,2024-02-01\n", "--stream-columns time=seen"),
        ("2024-01-01,1,2\n2024-01-30,2,3\n2024-02-01,3,4\n", "--stream-columns time,src,dst"),
    ] {
        follows(week, text, hint, last_two);
    }
    follows(week, "src,dst,time\n1,2,20240101\n2,3,20240201\n", "--time-unit s", "1:0 2:1 3:1");
    let rated = "6,2,4,1289241911.7\n6,5,2,1299241941.5\n";
    follows("cc --stream file.csv --window 30d", rated, "--stream-columns src,dst,weight,time", "5:5 6:5");
}

#[test]
fn a_hint_keeps_the_columns_that_were_chosen() {
    let (command, text) = ("sssp file --source x --columns src=p,dst=q", "n,p,q,Drive Min\na,x,y,3\n");
    follows(command, text, "--columns 'src=p,dst=q,weight=Drive Min'", "x:0 y:3");
}

#[test]
fn what_python_writes_is_read() {
    reads("degree file.adjlist", "1 2 3 4\n2 3\n3 4\n4\n", "1:0 2:1 3:2 4:2");
    let weights = "1:0 2:4 3:5.5";
    reads(
        "sssp file --source 1",
        "1 2 {'weight': np.float64(4.0)}\n2 3 {'weight': np.float64(1.5)}\n",
        weights,
    );
    reads("sssp file --source 1", ",0,1,2\n0,1,2,4.0\n1,2,3,1.5\n", weights);
    let events = "{\"source\":1,\"target\":2,\"weight\":4.0}\n{\"source\":2,\"target\":3,\"weight\":1.5}\n";
    reads("sssp --stream file.jsonl --source 1", events, weights);
    let pajek = "*Vertices 3\n1 \"Ann\" 0.0 0.0 ellipse\n2 \"Bo\" 0.0 0.0 ellipse\n3 \"Cy\" 0.0 0.0 ellipse\n*Arcs\n1 2 4.0\n2 3 1.5\n";
    reads("sssp file.net --source Ann", pajek, "Ann:0 Bo:4 Cy:5.5");
    for seeds in [
        ",account,type\n0,10,x\n1,20,y\n",
        ",label\n10,x\n20,y\n",
        "risk_label,account_id\nx,10\ny,20\n",
        "{\"id\":10,\"label\":\"x\"}\n{\"id\":20,\"label\":\"y\"}\n",
    ] {
        reads("lp graph --seeds file", seeds, "10:x 11:x 20:y 21:y");
    }
}

#[test]
fn repeated_edges_mean_what_their_format_says() {
    for arcs in ["a 1 2 3\na 1 2 8\n", "a 1 2 8\na 1 2 3\n"] {
        reads("sssp file.gr --source 1", &format!("p sp 3 3\n{arcs}a 2 3 1\n"), "1:0 2:3 3:4");
    }
    follows(
        "degree out.mail",
        "% asym positive\n1 2 1 100\n1 2 1 200\n2 3 1 300\n",
        "--multi",
        "1:0 2:2 3:1",
    );
    follows("degree out.mail", "% asym positive\n1 2 3\n2 3 1\n", "--multi", "1:0 2:3 3:1");
}

#[test]
fn a_condition_needs_its_column_in_the_graph_or_in_the_stream() {
    let dir = Dir::new(&[
        ("plain", "1 2\n"),
        ("typed", "src,dst,type,amount\n2,3,wire,5000\n2,4,card,9000\n2,5,wire,20\n"),
    ]);
    let (only, want) = ("--where type=wire --where 'amount>=1000'", "1:1 2:1 3:1");
    assert_eq!(dir.ok(&format!("cc plain --stream typed {only}")).brief(), want);
    assert_eq!(dir.ok(&format!("cc typed --stream plain {only}")).brief(), want);
    dir.run("cc typed --stream plain --where kind=wire").ended(1, "no column `kind`");
    dir.run("cc typed --where kind=wire").ended(1, "`src`, `dst`, `type`, `amount`");
    dir.run("cc typed --where type=Wire").ended(0, "no row meets --where");
    dir.run("cc typed --where 'type>wire'").ended(2, "only a number or a date");
    dir.ok("cc typed --where type=wire --state state");
    dir.run("cc typed --where type=card --state state").ended(1, "--where");
}

#[test]
fn a_state_that_was_started_on_the_first_two_columns_resumes() {
    let dir = Dir::new(&[("ratings", "user,item,stars,when\n1,2,5,0\n")]);
    dir.ok("cc --stream ratings --stream-columns src=user,dst=item --state state");
    assert_eq!(dir.run("cc --stream ratings --state state").ended(0, "resuming").brief(), "1:1 2:1");
}
