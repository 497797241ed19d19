//! Switches for tests and benchmarks. None of them changes a result.

/// How many updates follow the first computation, which decides what is worth preparing for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Updates {
    /// None at all. Components then have no key edges.
    None,
    /// Perhaps too few to repay a layout by key edges, which is left until the graph has drifted.
    Unknown,
    Many,
}

/// How the engines go about their work.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// The slots in a flow: a power of two, at least 2. The default keeps a flow's values and, at
    /// usual degrees, its edges within the L2 cache.
    pub flow_size: usize,
    /// Whether vertices are laid out by their D-trees, or stay in order of arrival.
    pub layout: bool,
    /// Whether the D-trees between flows are kept up, so that a batch sweeps only the flows that it can reach.
    pub schedule: bool,
    /// Whether recomputing follows refining at once, or waits until all refining is done.
    pub fused: bool,
    /// Compute every batch from scratch.
    pub always_restart: bool,
    /// Repair every batch, whatever that costs.
    pub never_restart: bool,
    /// The batch size from which waking the other threads pays.
    pub parallel_from: usize,
    /// The most events that travel together in event mode.
    pub pack_size: usize,
    /// Runs event mode's threads as one, delivering across mailboxes in an order drawn from this seed.
    pub scheduler_seed: Option<u64>,
    /// Whether flows move when the Workers' loads drift apart.
    pub rebalance: bool,
    /// Whether Workers that a batch would leave idle take flows from busy ones.
    pub steal: bool,
    /// Whether flows move toward their neighbours.
    pub adapt: bool,
    /// Takes moving a flow to cost nothing, so that flows move all the time.
    pub restless: bool,
    /// The most bytes in one MPI message.
    pub piece_size: usize,
    /// The most changes that wait for an analysis in non-stop mode, before it must start afresh.
    pub log_limit: usize,
    /// The most words that the scores of many labels may take.
    pub score_words: usize,
    pub(crate) expects: Updates,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            flow_size: 4096,
            layout: true,
            schedule: true,
            fused: true,
            always_restart: false,
            never_restart: false,
            parallel_from: 3000,
            pack_size: 4096,
            scheduler_seed: None,
            rebalance: true,
            steal: true,
            adapt: true,
            restless: false,
            piece_size: 1 << 22,
            log_limit: 1 << 20,
            score_words: 1 << 27,
            expects: Updates::Many,
        }
    }
}
