//! What columns can hold, the names that headers give them, and `--columns`.

use crate::io::text::shown;
use std::fmt;
use std::ops::{Index, IndexMut};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) enum Role {
    Source,
    Target,
    Weight,
    Time,
    Operation,
}

impl Role {
    pub const ALL: [Role; 5] = [Role::Source, Role::Target, Role::Weight, Role::Time, Role::Operation];

    /// Its usual headers, best first, as [`simplified`] leaves them. The first is its name in flags.
    fn headers(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Role::Source => "src source from startid node1 vertex1 id1 origin sender",
            Role::Target => "dst target to endid node2 vertex2 id2 dest destination tgt receiver recipient",
            Role::Weight => "weight wt cost distance dist length capacity value",
            Role::Time => "time timestamp ts datetime date unixtime epoch createdat",
            Role::Operation => "op operation",
        };
        names.split(' ')
    }

    pub fn name(self) -> &'static str {
        self.headers().next().unwrap_or_default()
    }

    pub fn is_end(self) -> bool {
        matches!(self, Role::Source | Role::Target)
    }

    /// How good a header for this role `cell` is; lower is better.
    pub fn rank(self, cell: &str) -> Option<usize> {
        let header = simplified(cell);
        let suffixes = match self {
            Role::Source | Role::Target => &["", "id", "node", "nodeid", "vertex", "vertexid", "name"][..],
            _ => &[""],
        };
        let fits = |name| header.strip_prefix(name).is_some_and(|suffix| suffixes.contains(&suffix));
        self.headers().position(fits)
    }
}

/// A header's letters and digits in lower case, without a unit or a type: `Cost (km)`, `cost:float`
/// and `~cost` are all `cost`.
pub(in crate::io) fn simplified(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or_default();
    let name = match name.split_once(':') {
        Some((_, kind)) if kind.ends_with("_ID") || kind == "ID" => kind,
        Some((name, _)) if !name.is_empty() => name,
        _ => name,
    };
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column, if any, of each role.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::io) struct Places([Option<usize>; 5]);

impl Places {
    pub fn in_order(roles: &[Role]) -> Places {
        Places(Role::ALL.map(|role| roles.iter().position(|&each| each == role)))
    }

    pub fn role_at(&self, column: usize) -> Option<Role> {
        Role::ALL.into_iter().find(|&role| self[role] == Some(column))
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }

    /// The number of columns up to the last that has a role.
    pub fn width(&self) -> usize {
        self.0.iter().flatten().max().map_or(0, |last| last + 1)
    }

    /// The first `count` columns, as `--columns` takes them.
    pub fn listed(&self, count: usize) -> String {
        Vec::from_iter((0..count).map(|column| self.role_at(column).map_or("_", Role::name))).join(",")
    }

    pub fn has_ends(&self) -> bool {
        self[Role::Source].is_some() && self[Role::Target].is_some()
    }
}

impl Index<Role> for Places {
    type Output = Option<usize>;

    fn index(&self, role: Role) -> &Option<usize> {
        &self.0[role as usize]
    }
}

impl IndexMut<Role> for Places {
    fn index_mut(&mut self, role: Role) -> &mut Option<usize> {
        &mut self.0[role as usize]
    }
}

/// Which column holds what: by position, as in `time,_,src,dst,op`, or by header, as in `src=payer`.
#[derive(Clone, Debug)]
pub struct Columns(pub(in crate::io) Choice);

#[derive(Clone, Debug)]
pub(in crate::io) enum Choice {
    /// With the number of columns listed.
    Positions(Places, usize),
    /// The name `_` says that a role has no column.
    Headers(Vec<(Role, String)>),
}

impl Columns {
    /// The headers of the source, the target, the weight, the time and the operation, which may hold any
    /// character. `None` leaves a role open.
    pub fn named(headers: [Option<String>; 5]) -> Columns {
        let given = Role::ALL.into_iter().zip(headers).filter_map(|(role, header)| Some((role, header?)));
        Columns(Choice::Headers(given.collect()))
    }

    /// `given`, with these headers for the roles that it leaves open.
    pub(in crate::io) fn or_named(given: Option<Columns>, usual: &[(Role, &str)]) -> Columns {
        let mut columns = given.unwrap_or(Columns(Choice::Headers(Vec::new())));
        if let Choice::Headers(headers) = &mut columns.0 {
            for &(role, name) in usual {
                if headers.iter().all(|given| given.0 != role) {
                    headers.push((role, name.into()));
                }
            }
        }
        columns
    }

    /// Whether a column is given for the weights.
    pub(crate) fn has_weight(&self) -> bool {
        match &self.0 {
            Choice::Positions(places, _) => places[Role::Weight].is_some(),
            Choice::Headers(headers) => {
                headers.iter().any(|(role, header)| *role == Role::Weight && header != "_")
            }
        }
    }

    pub(in crate::io) fn names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let headers = if let Choice::Headers(headers) = &mut self.0 { &mut headers[..] } else { &mut [] };
        headers.iter_mut().map(|(_, name)| name)
    }
}

/// In one spelling for all that mean the same.
impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<String> = match &self.0 {
            Choice::Positions(places, count) => vec![places.listed(*count)],
            Choice::Headers(headers) => {
                let header = |role| headers.iter().find(|given| given.0 == role);
                let given = Role::ALL.into_iter().filter_map(header);
                given.map(|(role, header)| format!("{}={header}", role.name())).collect()
            }
        };
        f.write_str(&items.join(","))
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let by_header = text.contains('=');
        let (mut places, mut headers) = (Places::default(), Vec::new());
        for (at, item) in text.split(',').map(str::trim).enumerate() {
            let (name, header) = item.split_once('=').unwrap_or((item, ""));
            if by_header && header.trim().is_empty() {
                return Err(
                    "give every column by position (src,dst) or every one by header (src=payer)".into()
                );
            } else if item == "_" {
                continue;
            }
            let role = Role::ALL.into_iter().find(|role| role.rank(name).is_some()).ok_or_else(|| {
                format!("`{}` is none of src, dst, weight, time, op and _ (not read)", shown(name))
            })?;
            if places[role].replace(at).is_some() {
                return Err(format!("{} is given twice", role.name()));
            }
            headers.push((role, header.trim().to_string()));
        }
        match by_header {
            true => Ok(Columns(Choice::Headers(headers))),
            false if places.has_ends() => Ok(Columns(Choice::Positions(places, text.split(',').count()))),
            false => Err("both src and dst are needed, as in src,dst,time".into()),
        }
    }
}

/// What a file is read as.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Purpose {
    Graph,
    Stream,
    Vertices,
    /// Each is read as an edge from the vertex to its label.
    Seeds,
}

impl Purpose {
    pub fn is_list(self) -> bool {
        matches!(self, Purpose::Vertices | Purpose::Seeds)
    }

    /// What to pass for it to be read as a stream with other columns.
    pub fn flag_as_stream(self) -> &'static str {
        if self == Purpose::Graph { "this file with --stream, and --stream-columns" } else { self.flag() }
    }

    /// The flag that sets its columns.
    pub(in crate::io) fn flag(self) -> &'static str {
        if self == Purpose::Graph { "--columns" } else { "--stream-columns" }
    }
}
