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
fn a_measure_does_not_stand_in_for_a_missing_end() {
    for (text, end) in
        [("timestamp,to,minutes\n1700000000,bo,4\n", "source"), ("from,Amount\nann,4\n", "target")]
    {
        for command in ["cc file.csv", "cc --stream file.csv"] {
            with_file(command, text).run(command).ended(1, &format!("the header has no {end} column"));
        }
    }
    reads("cc file.csv", "minutes,to,user\n4,2,1\n", "1:1 2:1");
    reads("cc file.csv --columns src=minutes", "timestamp,to,minutes\n1700000000,2,4\n", "2:2 4:2");
}

#[test]
fn operations_are_known_by_their_words() {
    for text in [
        "src,dst,action\n1,2,create\n2,3,create\n1,2,delete\n",
        "src,dst,event_type\n1,2,CREATED\n2,3,Updated\n1,2,DELETED\n",
        "src,dst,status\n1,2,created\n2,3,created\n1,2,removed\n",
        "op,src,dst,ts_ms\nr,1,2,1700000000000\nc,2,3,1700000001000\nu,2,3,1700000002000\nd,1,2,1700000003000\n",
        "__$operation,src,dst\n2,1,2\n4,2,3\n1,1,2\n",
        "database,type,src,dst\nd,insert,1,2\nd,insert,2,3\nd,delete,1,2\n",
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
        ("src,dst,x\n1,2,open\n2,3,open\n1,2,close\n", "--stream-columns op=x --ops add=open,delete=close"),
        (
            "src,dst,cmd\n1,2,ADD_EDGE\n2,3,ADD_EDGE\n1,2,REMOVE_EDGE\n",
            "--stream-columns op=cmd --ops add=ADD_EDGE,delete=REMOVE_EDGE",
        ),
        ("src,dst,type\n1,2,I\n2,3,I\n1,2,D\n", "--stream-columns op=type"),
        ("src,dst,weight\n1,2,1\n2,3,1\n1,2,-1\n", "--stream-columns op=weight"),
        ("src,dst,op\n1,2,true\n2,3,true\n1,2,false\n", "--ops add=true,delete=false"),
        (&late.replace("status", "x"), "--stream-columns op=x --ops add=open,delete=closed"),
        (
            "follow,1,2\nfollow,2,3\nunfollow,1,2\n",
            "--stream-columns op,src,dst --ops add=follow,delete=unfollow",
        ),
        ("create,1,2\ncreate,2,3\ndelete,1,2\n", "--ops add=create"),
        ("+1,1,2\n+1,2,3\n-1,1,2\n", "--stream-columns op,src,dst"),
        ("1,2,1\n2,3,1\n1,2,-1\n", "--stream-columns src,dst,op"),
        (
            "src,dst,step\n1,2,hire\n2,3,hire\n1,2,fire\n",
            "--stream-columns op=step --ops add=hire,delete=fire",
        ),
        ("hire,1,2\nhire,2,3\nfire,1,2\n", "--stream-columns op,src,dst --ops add=hire,delete=fire"),
        ("1700000000,+,1,2\n1700000001,+,2,3\n1700000002,-,1,2\n", "--stream-columns time,op,src,dst"),
        ("src,dst,kind\n1,2,A\n2,3,A\n1,2,W\n", "--ops delete=W"),
        ("src,dst,del_flag\n1,2,N\n2,3,N\n1,2,Y\n", "--stream-columns op=del_flag --ops 'add=n|,delete=y'"),
        ("src,dst,status\n1,2,1\n2,3,1\n1,2,0\n", "--stream-columns op=status --ops 'add=1|,delete=0'"),
        (
            "src,dst,revoked_at\n1,2,\n2,3,\n1,2,2024-01-31\n",
            "--stream-columns op=revoked_at --ops 'add=,delete=*'",
        ),
        (
            "src,dst,op,is_deleted\n1,2,c,false\n2,3,c,false\n1,2,u,true\n",
            "--stream-columns op=is_deleted --ops 'add=false|,delete=true'",
        ),
        (
            r#"{"op":"c","after":{"src":1,"dst":2,"deleted":false}}
               {"op":"c","after":{"src":2,"dst":3,"deleted":false}}
               {"op":"u","before":{"src":1,"dst":2,"deleted":false},"after":{"src":1,"dst":2,"deleted":true}}"#,
            "--where 'deleted!=true'",
        ),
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
    follows(graph, "src,dst,end\n1,2,\n2,3,2024-01-31\n", "--where end=", "1:0 2:1");
    follows(graph, "src,dst,deleted_at\n1,2,NULL\n2,3,2024-01-31\n", "--where deleted_at=NULL", "1:0 2:1");
    let versions = "src,dst,valid_to\n1,2,9999-01-01\n2,3,2024-01-31\n";
    follows(graph, versions, "--where valid_to=9999-01-01", "1:0 2:1");
    follows(graph, "src,dst\n1,2\n2,\\N\n", r"--where 'dst!=\N'", "1:0 2:1");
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
        "from,to,length,two_way\nAnn,Bob,3,yes\nBob,Cy,4,yes\n",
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
        "from_port,to_port,tons,ship\nx,y,3,p\ny,z,4,q\n",
        "head,relation,tail\nx,likes,y\ny,hates,z\n",
        "user_id,friend_id\nx,y\ny,z\n",
        "txn,debit_account,credit_account,debit,credit\n1,x,y,5,0\n2,y,z,0,5\n",
        "dep_delay,arr_delay,dep_iata,arr_iata\n4,5,x,y\n6,7,y,z\n",
        "from_route_id,to_route_id,from_stop_id,to_stop_id\n,,x,y\n,,y,z\n",
        "from_chain_id,to_chain_id,from_address,to_address\n1,56,x,y\n1,56,y,z\n",
        "from,to,payer,payee\n2020-01-01,2021-01-01,x,y\n2020-01-01,2021-01-01,y,z\n",
        "tail,head,flow\nx,y,1\ny,z,2\n",
        "when,user,item\n2024-01-01,x,y\n2024-01-02,y,z\n",
        "source,from,to\nweb,x,y\nweb,y,z\n",
        "score,kind,protein1,protein2\n1,p,x,y\n2,p,y,z\n",
    ] {
        reads("degree file", text, "x:0 y:1 z:1");
    }
    for (header, hint) in [
        ("from_name,from_email,to_name,to_email", "--columns src=from_email,dst=to_email"),
        ("From Bank,Account,To Bank,Account.1", "--columns src=Account,dst=Account.1"),
    ] {
        follows("degree file", &format!("{header}\np,x,q,y\np,y,q,z\n"), hint, "x:0 y:1 z:1");
    }
    let unnamed = "when,user,item,stars\n1,x,y,5\n2,y,z,4\n";
    with_file("file", unnamed)
        .run("degree file")
        .ended(1, "`when`, `user`, `item`, `stars`, as in --columns src=NAME,dst=NAME");
    reads("degree file --columns src=user,dst=item", unnamed, "x:0 y:1 z:1");
    with_file("file", "col1,col2,col3,col4\n1,2,3,4\n").run("degree file").ended(1, "`col4`");
}

#[test]
fn a_table_is_read_as_a_database_prints_it() {
    for text in [
        "x|y\ny|z\n",
        "Person.id|Person.id|since\nx|y|1 May 2020\ny|z|2 May 2020\n",
        " src | dst \n-----+-----\n x   | y\n y   | z\n(2 rows)\n",
        "+-----+-----+\n| src | dst |\n+-----+-----+\n| x   | y   |\n| y   | z   |\n+-----+-----+\n",
        "src,dst\n---,---\nx,y\ny,z\n\n(2 rows affected)\n",
    ] {
        reads("degree file", text, "x:0 y:1 z:1");
    }
    // Long enough for the fast paths.
    let rows = "x|y\n".repeat(9);
    reads("degree file", &format!("{rows}1|y|z\n{rows}"), "1:0 x:0 y:2");
    with_file("file", &format!("{rows}y|NULL\n{rows}").replace('|', ","))
        .run("degree file")
        .ended(0, "`NULL`");
    reads("degree file", "sp|P1 sp|P2\n", "sp|P1:0 sp|P2:1");
    reads("degree graph --vertices file", "a|b\n", "10:0 11:1 20:0 21:1 a|b:0");
}

#[test]
fn numbers_of_rows_and_of_columns_are_pointed_out() {
    for (text, hint) in [
        ("\"from\" \"to\"\n\"1\" \"x\" \"y\"\n\"2\" \"y\" \"z\"\n", "--columns _,src,dst"),
        ("0,x,y\n1,y,z\n", "--columns _,src,dst"),
        ("0,1\nx,y\ny,z\n", "--header"),
    ] {
        follows("degree file", text, hint, "x:0 y:1 z:1");
    }
}

#[test]
fn printed_objects_are_not_taken_for_names_in_silence() {
    for (text, status, cause) in [
        ("(1, 2)\n(2, 3)\n", 0, "`(1` is read as a name, punctuation and all"),
        ("src,dst\n1,\"[2, 3]\"\n", 0, "`[2, 3]` is read as a name, punctuation and all"),
        ("src=x dst=y\n", 0, "`src=x` is read as a name, punctuation and all"),
        ("{'source': 1, 'target': 2}\n", 1, "Python object"),
        (r#"{"src":{"0":1,"1":2},"dst":{"0":2,"1":3}}"#, 1, "lines=True"),
        (r#"{"directed":true,"nodes":[{"id":1}],"links":[]}"#, 1, "one JSON document"),
    ] {
        with_file("file", text).run("degree file").ended(status, cause);
    }
}

#[test]
fn the_likeliest_amount_is_offered_as_the_weight() {
    for text in [
        "from_id,to_id,year,amount\n1,2,2020,4\n2,3,2021,1.5\n",
        "from_address,to_address,block_number,amount\n1,2,777,4\n2,3,778,1.5\n",
        "src,dst,amount\n1,2,$4.00\n2,3,$1.50\n",
    ] {
        follows("sssp file --source 1", text, "--columns weight=amount", "1:0 2:4 3:5.5");
    }
    with_file("file", "src,dst,weight\n1,2,$4\n2,3,€1\n").run("sssp file --source 1").ended(1, "`€1`");
}

#[test]
fn lists_follow_the_rules_of_tables() {
    for seeds in [
        "date,wallet,tag\n2024-01-01,10,x\n2024-01-01,20,y\n",
        "account_id,created_at,risk\n10,2024-01-01,x\n20,2024-01-01,y\n",
        ",0\n10,x\n20,y\n",
        " id | label\n----+------\n 10 | x\n 20 | y\n(2 rows)\n",
        "{\"ts\":1700000000,\"holder\":10,\"tag\":\"x\"}\n{\"ts\":1700000001,\"holder\":20,\"tag\":\"y\"}\n",
    ] {
        reads("lp graph --seeds file", seeds, "10:x 11:x 20:y 21:y");
    }
    let listed = "degree graph --vertices file";
    for vertices in ["account\n30\n40\n", "zone_id,stop_code,stop_id\n1,7,30\n1,8,40\n"] {
        reads(listed, vertices, "10:0 11:1 20:0 21:1 30:0 40:0");
    }
    for (vertices, remark) in [
        ("id,is_deleted\n30,0\n40,1\n", "`is_deleted` is not read"),
        ("id,user_id\n1,30\n2,40\n", "call that column `vertex`"),
        ("id\n30\nNULL\n", "`NULL` is read as a name"),
        ("30,40\n", "a row gives one vertex"),
    ] {
        with_file(listed, vertices).run(listed).ended(0, remark);
    }
    reads(listed, "id,vertex\n1,30\n2,40\n", "10:0 11:1 20:0 21:1 30:0 40:0");
}

#[test]
fn a_constant_column_is_no_vertex() {
    reads("bfs file --source 1", "2 <- 1\n3 <- 2\n", "1:0 2:1 3:2");
    follows("bfs file --source x", "x pp y\ny pd z\n", "--columns src,_,dst", "x:0 y:1 z:2");
    reads("bfs file --source 1", "1 -> 2\n2 -> 3\n", "1:0 2:1 3:2");
    with_file("file", "1 -> 2\n2 -> 3\n1 <- 3\n").run("cc file").ended(1, "file:3: this row lacks the `->`");
    follows("bfs file --source x", "x knows y\ny knows z\n", "--columns src,_,dst", "x:0 y:1 z:2");
    follows(
        "bfs file --source x",
        "1700000000 x y\n1700000009 y z\n",
        "--columns time,src,dst",
        "x:0 y:1 z:2",
    );
    follows("bfs file --source 1", "# target source\n2 1\n3 2\n", "--columns dst,src", "1:0 2:1 3:2");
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
        ("src,dst,date\n1,2,1-Jan-24\n2,3,30-Jan-24\n3,4,1-Feb-24\n", "--time-format %d-%b-%y"),
        ("src,dst,date\n1,2,240101\n2,3,240130\n3,4,240201\n", "--time-format %y%m%d"),
        ("src,dst,date\n1,2,24-01-01\n2,3,24-01-30\n3,4,24-02-01\n", "--time-format %y-%m-%d"),
        ("src,dst,time\n1,2,01022024\n2,3,01302024\n3,4,02012024\n", "--time-format %m%d%Y"),
        ("src,dst,time\n1,2,2024001\n2,3,2024030\n3,4,2024032\n", "--time-format %Y%j"),
        (
            "src,dst,time\n1,2,240101080000\n2,3,240130080000\n3,4,240201080000\n",
            "--time-format %y%m%d%H%M%S",
        ),
        (
            "src,dst,time\n1,2,Jan 11 08:00:00\n2,3,Jan 30 08:00:00\n3,4,Feb  1 08:00:00\n",
            "--time-format '%b %d %H:%M:%S'",
        ),
        ("src,dst,time_ms\n1,2,1704182400\n2,3,1706626800\n3,4,1706778000\n", "--time-unit s"),
        (
            "src,dst,created_at,updated_at\n1,2,2020-01-01,2024-01-01\n2,3,2020-01-01,2024-01-30\n3,4,2020-01-01,2024-02-01\n",
            "--stream-columns time=updated_at",
        ),
        ("20240101 1 2\n20240130 2 3\n20240201 3 4\n", "--stream-columns time,src,dst"),
        (
            "2024-01-01 08:00:00 1 2\n2024-01-30 08:00:00 2 3\n2024-02-01 08:00:00 3 4\n",
            "--stream-columns _,time,src,dst",
        ),
        ("src,dst,day\n1,2,1\n2,3,30\n3,4,32\n", "--stream-columns time=day"),
        ("src,dst,date\n1,2,45292\n2,3,45321\n3,4,45323\n", "--time-format excel"),
        ("src,dst,time,unit\n1,2,1,days\n2,3,30,days\n3,4,32,days\n", "--time-unit d"),
        ("src,dst,seen\n1,2,2024-01-01\n2,3,2024-01-30\n3,4,2024-02-01\n", "--stream-columns time=seen"),
        ("2024-01-01,1,2\n2024-01-30,2,3\n2024-02-01,3,4\n", "--stream-columns time,src,dst"),
    ] {
        follows(week, text, hint, last_two);
    }
    follows(week, "src,dst,time\n1,2,20240101\n2,3,20240201\n", "--time-unit s", "1:0 2:1 3:1");
    let timetable = "from_stop_id,to_stop_id,departure_time\n1,2,8:00:00\n2,3,23:50:00\n3,4,24:10:00\n";
    follows(
        "degree --stream file.csv --window 1h",
        timetable,
        "--stream-columns time=departure_time",
        last_two,
    );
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

#[test]
fn what_no_flag_can_mend_is_pointed_out() {
    for (text, note) in [
        ("src,dst,previous_dst\n1,2,\n1,3,2\n", "`previous_dst` is not read"),
        (
            r#"{"type":"insert","data":{"src":1,"dst":2}}
               {"type":"update","data":{"src":1,"dst":3},"old":{"dst":2}}"#,
            "`old.dst` is not read",
        ),
        ("src,dst\n1,1.23457E+11\n", "a spreadsheet has rounded it"),
    ] {
        with_file(BFS, text).run(BFS).ended(0, note);
    }
    let ran = with_file(BFS, "src,dst,old_balance_dst\n1,2,5\n").ok(BFS);
    assert!(!ran.err.contains("not read"), "{}", ran.err);
}

#[test]
fn convert_tells_of_weights_that_it_makes_up_or_drops() {
    let made_up = "is written as 1, for 1 edge";
    let matrix = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 inf\n2 1 5\n";
    for (text, format, note, written) in [
        ("src,dst,weight\n1,2,n/a\n2,1,5\n", "edges", made_up, "1 2 1\n2 1 5\n"),
        (matrix, "gr", made_up, "p sp 2 2\na 1 2 1\na 2 1 5\n"),
        ("1 2\n2 1 5\n", "edges", "lost for 1 edge", "1 2\n2 1\n"),
    ] {
        let command = format!("convert file - --to {format}");
        assert_eq!(with_file(&command, text).run(&command).ended(0, note).out, written);
    }
}
