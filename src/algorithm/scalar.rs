//! The types that a vertex's value can have.

use crate::store::NameTable;
use crate::{Name, Value};

/// A value that fits one word and has an order: `u64`, `f64` or [`VertexId`].
pub trait Scalar: sealed::Word {}

impl Scalar for u64 {}
impl Scalar for f64 {}
impl Scalar for VertexId {}

/// A vertex as a value. Ids compare in vertex order, and a result prints as the vertex's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VertexId(pub(crate) u64);

impl VertexId {
    /// The vertex's name, if that is an integer.
    pub fn as_integer(self) -> Option<u64> {
        (self.0 < crate::name::TEXT).then_some(self.0)
    }

    pub(crate) fn name(self, name_table: &NameTable) -> Name {
        name_table.name(self.0)
    }
}

pub(crate) mod sealed {
    use super::{Value, VertexId};

    pub trait Word: Copy + Send + Sync + 'static {
        /// A word that compares as the value does.
        #[doc(hidden)]
        fn to_word(self) -> u64;
        #[doc(hidden)]
        fn from_word(word: u64) -> Self;
        #[doc(hidden)]
        fn show(self, name: &dyn Fn(VertexId) -> crate::Name) -> Value;
        #[doc(hidden)]
        #[inline(always)]
        fn is_nan(self) -> bool {
            false
        }
    }

    impl Word for u64 {
        #[inline]
        fn to_word(self) -> u64 {
            self
        }

        #[inline]
        fn from_word(word: u64) -> Self {
            word
        }

        fn show(self, _: &dyn Fn(VertexId) -> crate::Name) -> Value {
            Value::Count(self)
        }
    }

    const SIGN: u64 = 1 << 63;

    impl Word for f64 {
        #[inline]
        fn to_word(self) -> u64 {
            let bits = self.to_bits();
            bits ^ ((bits as i64 >> 63) as u64 | SIGN)
        }

        #[inline]
        fn from_word(word: u64) -> Self {
            f64::from_bits(word ^ ((!word as i64 >> 63) as u64 | SIGN))
        }

        fn show(self, _: &dyn Fn(VertexId) -> crate::Name) -> Value {
            Value::Real(self)
        }

        #[inline(always)]
        fn is_nan(self) -> bool {
            f64::is_nan(self)
        }
    }

    impl Word for VertexId {
        #[inline]
        fn to_word(self) -> u64 {
            self.0
        }

        #[inline]
        fn from_word(word: u64) -> Self {
            VertexId(word)
        }

        fn show(self, name: &dyn Fn(VertexId) -> crate::Name) -> Value {
            Value::Vertex(name(self))
        }
    }
}
