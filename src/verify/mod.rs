//! Serial reference algorithms that share no code with the engines.
