//! The *learning search*: branch and cut with the reasoning that the search on blocks lacks, at dearer nodes.
//!
//! It takes any program, as a [system](system::System) of rows over bounded integers, and presolves it. A portfolio
//! of tasks then works on one [stage](stage::Stage): a propagator with one trail, which learns clauses from the
//! conflicts of all tasks, and one warm LP over a pool of cuts. Restarts, neighbourhoods and aspirations are
//! searches of the same kind on a part of the system.
//!
//! It runs [beside] the search that a problem's structure has chosen, and the two share only solutions and bounds.
//! Alone, it can write a [proof](certified).

mod aspiration;
mod auxiliaries;
mod beside;
mod branching;
mod certified;
mod clause_search;
mod cuts;
mod diving;
mod encoding;
mod local_search;
mod neighbourhoods;
mod objective;
mod presolve;
mod propagator;
mod pseudocosts;
mod relaxation;
mod root;
mod search;
mod stage;
mod symmetry;
mod system;
mod team;
#[cfg(test)]
mod tests;
mod tree;

pub use beside::{Share, beside};
pub use certified::{Formula, TooLarge, prove};

/// Those of the techniques that can be switched off.
pub(super) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = search::tasks().iter().map(|task| task.name()).collect();
    names.retain(|name| ![root::NAME, tree::NAME].contains(name));
    names.extend(
        cuts::names()
            .chain(presolve::NAMES)
            .chain(auxiliaries::KINDS.map(|kind| kind.0))
            .chain([symmetry::NAME])
            .chain(beside::NAMES),
    );
    names
}
