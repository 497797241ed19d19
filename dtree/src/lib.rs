//! D-trees and dependency-flows.
