//! The private module `maxfront._core`: arrays in, arrays out, and no algorithm.

mod arrays;
mod flow;
mod master;
mod memory;
mod mines;
mod numbers;
mod optima;
mod packing;
mod programs;
mod ralg;
mod records;
mod rows;
mod search;
mod sets;
mod table;
mod text;
mod variants;
mod watch;
mod workflow;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::arrays::zeros;
    #[pymodule_export]
    use super::flow::{
        Solution, first_arc_on_a_cycle, flow_per_arc, max_antichain, max_closure, max_front,
        min_flow, min_path_cover, stages, strong_components,
    };
    #[pymodule_export]
    use super::master::Master;
    #[pymodule_export]
    use super::mines::{arcs_among_cells, arcs_among_nodes, solve_schedule, ultimate_pit};
    #[pymodule_export]
    use super::numbers::{round_floats, scale_floats};
    #[pymodule_export]
    use super::optima::{Listing, all_antichains, all_closures, all_fronts, front_count_factors};
    #[pymodule_export]
    use super::packing::{orient, packing_or_clique, paired_antichain};
    #[pymodule_export]
    use super::programs::{program_grid, program_opb, prove_program, relax_program, solve_program};
    #[pymodule_export]
    use super::ralg::ralg;
    #[pymodule_export]
    use super::records::attribute_values;
    #[pymodule_export]
    use super::search::techniques;
    #[pymodule_export]
    use super::sets::{relax_sets, set_conflicts, solve_sets, tidy_sets};
    #[pymodule_export]
    use super::table::{Cells, Workbook, number_labels, split_table, table_row};
    #[pymodule_export]
    use super::text::{
        read_dimacs_flow, read_dimacs_graph, read_dot, read_metis, read_minelib,
        read_minelib_precedences, read_numbers, read_program,
    };
    #[pymodule_export]
    use super::variants::{
        OneSided, infeasible_subsystem, reduce_variants, relax_variants, solve_variants,
    };
    #[pymodule_export]
    use super::workflow::{cap_workflow, first_stray_reader, peak_of_workflow};

    #[pymodule_export]
    const MAX_NODES: usize = maxfront_core::graph::MAX_NODES;
    #[pymodule_export]
    const MAX_COLUMNS: usize = maxfront_core::linear::MAX_COLUMNS;
    #[pymodule_export]
    const DIGITS: u32 = maxfront_core::mip::DIGITS;
    #[pymodule_export]
    const MAX_ARCS: usize = maxfront_core::graph::MAX_ARCS;
    #[pymodule_export]
    const MAX_BOUNDS_TOTAL: u128 = maxfront_core::flow::MAX_BOUNDS_TOTAL;
    #[pymodule_export]
    const MAX_TOTAL: u128 = maxfront_core::number::MAX_TOTAL;
    #[pymodule_export]
    const UNCOMPUTED: &str = maxfront_core::text::table::workbook::UNCOMPUTED;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
