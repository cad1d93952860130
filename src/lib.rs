//! Finds the points of no return in a concurrent system.
#![allow(dead_code, unused_imports)]

mod limits;

mod error;

mod diagram;

mod net;

mod unfold;

mod formats;

mod solve;

mod symbolic;

mod fate;

mod analysis;
