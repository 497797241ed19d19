//! The options for reading files, which runs and tools share.

use super::values;
use clap::{Args, ValueEnum};
use graphfly::io::{
    Columns, Encoding, Filter, Format, Notes, Ops, ReadOptions, TimeFormat, TimeUnit, Weights,
};

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The graph's format [default: found from its content and name]
    #[arg(long, value_parser = values::format())]
    pub format: Option<Format>,
    /// The graph's columns, by position (src,dst,_,weight) or header (src=payer,dst=payee)
    #[arg(long, value_name = "LIST")]
    pub columns: Option<Columns>,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,
    /// The first row is data
    #[arg(long)]
    pub no_header: bool,
    /// Only rows that meet this, by any named column: type=wire, 'amount>=1000'. Repeatable
    #[arg(long = "where", value_name = "CONDITION")]
    pub filters: Vec<Filter>,
    /// Which words of the op column do what, as in add=follow,delete=unfollow
    #[arg(long, value_name = "LIST")]
    pub ops: Option<Ops>,
    /// What numeric times count: s, ms, us or ns [default: by the header, or by their size]
    #[arg(long, value_name = "UNIT", conflicts_with = "time_format")]
    pub time_unit: Option<TimeUnit>,
    /// The pattern of times, as in '%d/%m/%Y %H:%M', or excel for serial dates
    #[arg(long, value_name = "FORMAT")]
    pub time_format: Option<TimeFormat>,
    /// With integer, 2, 2.0 and 2e+00 are one vertex, and any other name is a bad row
    #[arg(long, value_name = "KIND", value_enum)]
    pub ids: Option<Ids>,
    /// The encoding of text, as in latin2 or shift_jis [default: UTF-8, UTF-16 or Windows-1252]
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<Encoding>,
    /// The file to read in a zip or tar archive that holds several
    #[arg(long, value_name = "NAME")]
    pub member: Option<String>,
    /// At a bad row: stop and keep what came before, or skip and count it
    #[arg(long, value_name = "ACTION", value_enum, default_value_t = OnError::Stop)]
    pub on_error: OnError,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum OnError {
    Stop,
    Skip,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Ids {
    Integer,
}

impl Reading {
    /// Keeps whatever weights there are, without judging them.
    pub fn read_options(&self, notes: Notes) -> ReadOptions {
        ReadOptions {
            format: self.format,
            columns: self.columns.clone(),
            header: (self.header || self.no_header).then_some(self.header),
            weights: Weights::Keep,
            filters: self.filters.clone(),
            ops: self.ops.clone().unwrap_or_default(),
            time_unit: self.time_unit,
            time_format: self.time_format.clone(),
            integer_ids: self.ids == Some(Ids::Integer),
            encoding: self.encoding,
            member: self.member.clone(),
            skip_errors: self.on_error == OnError::Skip,
            notes: Some(notes),
            stop: crate::interrupt::stop(),
            ..ReadOptions::default()
        }
    }
}
