//! The highest or lowest few of many values.

use crate::Value;

/// Which values come first. Those that are no numbers come last either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The highest.
    Descending,
    /// The lowest.
    Ascending,
}

/// The first `count` of the items that it is offered, ties in order of arrival. It holds at most twice as many.
pub(crate) struct Top<T> {
    count: usize,
    order: Order,
    /// The least key comes first.
    items: Vec<(f64, T)>,
    ceiling: Option<f64>,
}

impl<T> Top<T> {
    pub fn new(count: usize, order: Order) -> Self {
        Top { count, order, items: Vec::new(), ceiling: None }
    }

    #[inline]
    pub fn offer(&mut self, value: &Value, item: impl FnOnce() -> T) {
        let sign = if self.order == Order::Ascending { 1.0 } else { -1.0 };
        let key = value.as_f64().map_or(f64::INFINITY, |number| sign * number);
        if self.count > 0 && self.ceiling.is_none_or(|ceiling| key < ceiling) {
            self.items.push((key, item()));
            if self.items.len() == self.count.saturating_mul(2) {
                self.prune();
                self.ceiling = self.items.last().map(|item| item.0);
            }
        }
    }

    fn prune(&mut self) {
        self.items.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.items.truncate(self.count);
    }

    pub fn into_items(mut self) -> impl Iterator<Item = T> {
        self.prune();
        self.items.into_iter().map(|item| item.1)
    }
}
