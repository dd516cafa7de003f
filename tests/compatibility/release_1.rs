//! Written by `generate.py`, and frozen.

fn Action_Set() -> fn(wayfile::Cost) -> wayfile::Action { wayfile::Action::Set }
fn Action_Scale() -> fn(f64) -> wayfile::Action { wayfile::Action::Scale }
fn Action_Speed() -> fn(f64) -> wayfile::Action { wayfile::Action::Speed }
fn Action_Close() -> wayfile::Action { wayfile::Action::Close }
fn Action_Reopen() -> wayfile::Action { wayfile::Action::Reopen }
fn Action_Reset() -> wayfile::Action { wayfile::Action::Reset }
fn Action_is_Clone(it: wayfile::Action) -> impl Clone { it }
fn Action_is_Copy(it: wayfile::Action) -> impl Copy { it }
fn Action_is_Debug(it: wayfile::Action) -> impl std::fmt::Debug { it }
fn Action_is_PartialEq(it: wayfile::Action) -> impl PartialEq { it }
fn Action_auto_traits(it: wayfile::Action) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Answer_status(it: &wayfile::Answer) -> wayfile::Status { wayfile::Answer::status(it) }
fn Answer_cost(it: &wayfile::Answer) -> Option<wayfile::Cost> { wayfile::Answer::cost(it) }
fn Answer_route<'it>(it: &'it wayfile::Answer) -> Option<&'it wayfile::Route> { wayfile::Answer::route(it) }
fn Answer_into_route(it: wayfile::Answer) -> Option<wayfile::Route> { wayfile::Answer::into_route(it) }
fn Answer_departure(it: &wayfile::Answer) -> Option<wayfile::Time> { wayfile::Answer::departure(it) }
fn Answer_is_approximate(it: &wayfile::Answer) -> bool { wayfile::Answer::is_approximate(it) }
fn Answer_error<'it>(it: &'it wayfile::Answer) -> Option<&'it wayfile::Error> { wayfile::Answer::error(it) }
fn Answer_is_Debug(it: wayfile::Answer) -> impl std::fmt::Debug { it }
fn Answer_is_Default(it: wayfile::Answer) -> impl Default { it }
fn Answer_auto_traits(it: wayfile::Answer) -> impl Sized + Send + Sync + Unpin { it }
fn Area_new(rings: Vec<Vec<wayfile::Point>>) -> wayfile::Result<wayfile::Area> { wayfile::Area::new(rings) }
fn Area_rings<'it>(it: &'it wayfile::Area) -> &'it [Vec<wayfile::Point>] { wayfile::Area::rings(it) }
fn Area_is_Clone(it: wayfile::Area) -> impl Clone { it }
fn Area_is_Debug(it: wayfile::Area) -> impl std::fmt::Debug { it }
fn Area_is_PartialEq(it: wayfile::Area) -> impl PartialEq { it }
fn Area_auto_traits(it: wayfile::Area) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn BatchOptions_new() -> wayfile::BatchOptions { wayfile::BatchOptions::new() }
fn BatchOptions_threads(it: wayfile::BatchOptions, threads: usize) -> wayfile::BatchOptions { wayfile::BatchOptions::threads(it, threads) }
fn BatchOptions_paths(it: wayfile::BatchOptions, paths: bool) -> wayfile::BatchOptions { wayfile::BatchOptions::paths(it, paths) }
fn BatchOptions_error(it: wayfile::BatchOptions, share: f64) -> wayfile::BatchOptions { wayfile::BatchOptions::error(it, share) }
fn BatchOptions_cache_size(it: wayfile::BatchOptions, bytes: u64) -> wayfile::BatchOptions { wayfile::BatchOptions::cache_size(it, bytes) }
fn BatchOptions_group_influence(it: wayfile::BatchOptions, length: f64) -> wayfile::BatchOptions { wayfile::BatchOptions::group_influence(it, length) }
fn BatchOptions_group_threshold(it: wayfile::BatchOptions, length: f64) -> wayfile::BatchOptions { wayfile::BatchOptions::group_threshold(it, length) }
fn BatchOptions_group_size(it: wayfile::BatchOptions, trips: usize) -> wayfile::BatchOptions { wayfile::BatchOptions::group_size(it, trips) }
fn BatchOptions_is_Clone(it: wayfile::BatchOptions) -> impl Clone { it }
fn BatchOptions_is_Debug(it: wayfile::BatchOptions) -> impl std::fmt::Debug { it }
fn BatchOptions_is_Default(it: wayfile::BatchOptions) -> impl Default { it }
fn BatchOptions_auto_traits(it: wayfile::BatchOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn BuildOptions_new() -> wayfile::BuildOptions { wayfile::BuildOptions::new() }
fn BuildOptions_memory(it: wayfile::BuildOptions, bytes: u64) -> wayfile::BuildOptions { wayfile::BuildOptions::memory(it, bytes) }
fn BuildOptions_threads(it: wayfile::BuildOptions, threads: usize) -> wayfile::BuildOptions { wayfile::BuildOptions::threads(it, threads) }
fn BuildOptions_fragment_size(it: wayfile::BuildOptions, nodes: u32) -> wayfile::BuildOptions { wayfile::BuildOptions::fragment_size(it, nodes) }
fn BuildOptions_temp_dir(it: wayfile::BuildOptions, folder: impl Into<std::path::PathBuf>) -> wayfile::BuildOptions { wayfile::BuildOptions::temp_dir(it, folder) }
fn BuildOptions_overwrite(it: wayfile::BuildOptions, overwrite: bool) -> wayfile::BuildOptions { wayfile::BuildOptions::overwrite(it, overwrite) }
fn BuildOptions_progress(it: wayfile::BuildOptions, callback: impl Fn(wayfile::Progress<'_>) + Send + Sync + 'static) -> wayfile::BuildOptions { wayfile::BuildOptions::progress(it, callback) }
fn BuildOptions_is_Clone(it: wayfile::BuildOptions) -> impl Clone { it }
fn BuildOptions_is_Debug(it: wayfile::BuildOptions) -> impl std::fmt::Debug { it }
fn BuildOptions_is_Default(it: wayfile::BuildOptions) -> impl Default { it }
fn BuildOptions_auto_traits(it: wayfile::BuildOptions) -> impl Sized + Send + Sync + Unpin { it }
fn BuildReport_field_nodes(it: &wayfile::BuildReport) -> *const u64 { &raw const it.nodes }
fn BuildReport_field_edges(it: &wayfile::BuildReport) -> *const u64 { &raw const it.edges }
fn BuildReport_field_fragments(it: &wayfile::BuildReport) -> *const u64 { &raw const it.fragments }
fn BuildReport_field_restrictions(it: &wayfile::BuildReport) -> *const u64 { &raw const it.restrictions }
fn BuildReport_field_unmatched_restrictions(it: &wayfile::BuildReport) -> *const u64 { &raw const it.unmatched_restrictions }
fn BuildReport_field_file_bytes(it: &wayfile::BuildReport) -> *const u64 { &raw const it.file_bytes }
fn BuildReport_field_spilled_bytes(it: &wayfile::BuildReport) -> *const u64 { &raw const it.spilled_bytes }
fn BuildReport_field_notes(it: &wayfile::BuildReport) -> *const Vec<String> { &raw const it.notes }
fn BuildReport_is_Clone(it: wayfile::BuildReport) -> impl Clone { it }
fn BuildReport_is_Debug(it: wayfile::BuildReport) -> impl std::fmt::Debug { it }
fn BuildReport_is_Default(it: wayfile::BuildReport) -> impl Default { it }
fn BuildReport_auto_traits(it: wayfile::BuildReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn CellEdge_field_edge(it: &wayfile::CellEdge) -> *const wayfile::Id { &raw const it.edge }
fn CellEdge_field_tight(it: &wayfile::CellEdge) -> *const bool { &raw const it.tight }
fn CellEdge_field_points(it: &wayfile::CellEdge) -> *const Vec<wayfile::Point> { &raw const it.points }
fn CellEdge_is_Clone(it: wayfile::CellEdge) -> impl Clone { it }
fn CellEdge_is_Debug(it: wayfile::CellEdge) -> impl std::fmt::Debug { it }
fn CellEdge_auto_traits(it: wayfile::CellEdge) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn CellKind_Tight() -> wayfile::CellKind { wayfile::CellKind::Tight }
fn CellKind_Loose() -> wayfile::CellKind { wayfile::CellKind::Loose }
fn CellKind_is_Clone(it: wayfile::CellKind) -> impl Clone { it }
fn CellKind_is_Copy(it: wayfile::CellKind) -> impl Copy { it }
fn CellKind_is_Debug(it: wayfile::CellKind) -> impl std::fmt::Debug { it }
fn CellKind_is_PartialEq(it: wayfile::CellKind) -> impl PartialEq { it }
fn CellKind_is_Eq(it: wayfile::CellKind) -> impl Eq { it }
fn CellKind_auto_traits(it: wayfile::CellKind) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Cells_holding<'own>(it: &mut wayfile::Cells<'own>, start: impl Into<wayfile::Place>) -> wayfile::Result<Vec<wayfile::Id>> { wayfile::Cells::holding(it, start) }
fn Cells_block_at<'own>(it: &mut wayfile::Cells<'own>, point: wayfile::Point) -> wayfile::Result<Option<wayfile::Id>> { wayfile::Cells::block_at(it, point) }
fn Cells_all<'own>(it: &mut wayfile::Cells<'own>) -> wayfile::Result<Vec<wayfile::PlaceCell>> { wayfile::Cells::all(it) }
fn Cells_meeting<'own>(it: &mut wayfile::Cells<'own>, kind: wayfile::CellKind, corners: [wayfile::Point; 2]) -> wayfile::Result<Vec<wayfile::PlaceCell>> { wayfile::Cells::meeting(it, kind, corners) }
fn Cells_edges<'own>(it: &mut wayfile::Cells<'own>, cell: &wayfile::PlaceCell) -> wayfile::Result<Vec<wayfile::CellEdge>> { wayfile::Cells::edges(it, cell) }
fn Cells_is_Debug<'own>(it: wayfile::Cells<'own>) -> impl std::fmt::Debug { it }
fn Cells_auto_traits<'a>(it: wayfile::Cells<'a>) -> impl Sized + Send + Sync + Unpin { it }
fn Change_edge(id: impl Into<wayfile::Id>) -> wayfile::Change { wayfile::Change::edge(id) }
fn Change_between(source: impl Into<wayfile::Id>, target: impl Into<wayfile::Id>) -> wayfile::Change { wayfile::Change::between(source, target) }
fn Change_segment(from: i64, to: i64) -> wayfile::Change { wayfile::Change::segment(from, to) }
fn Change_forward(it: wayfile::Change, action: wayfile::Action) -> wayfile::Change { wayfile::Change::forward(it, action) }
fn Change_backward(it: wayfile::Change, action: wayfile::Action) -> wayfile::Change { wayfile::Change::backward(it, action) }
fn Change_both(it: wayfile::Change, action: wayfile::Action) -> wayfile::Change { wayfile::Change::both(it, action) }
fn Change_is_Clone(it: wayfile::Change) -> impl Clone { it }
fn Change_is_Debug(it: wayfile::Change) -> impl std::fmt::Debug { it }
fn Change_is_PartialEq(it: wayfile::Change) -> impl PartialEq { it }
fn Change_auto_traits(it: wayfile::Change) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn CommitReport_field_commit(it: &wayfile::CommitReport) -> *const u64 { &raw const it.commit }
fn CommitReport_field_pages_written(it: &wayfile::CommitReport) -> *const u64 { &raw const it.pages_written }
fn CommitReport_field_leaves_recomputed(it: &wayfile::CommitReport) -> *const u64 { &raw const it.leaves_recomputed }
fn CommitReport_field_rounded(it: &wayfile::CommitReport) -> *const u64 { &raw const it.rounded }
fn CommitReport_field_widened(it: &wayfile::CommitReport) -> *const Vec<String> { &raw const it.widened }
fn CommitReport_field_stale_indexes(it: &wayfile::CommitReport) -> *const Vec<String> { &raw const it.stale_indexes }
fn CommitReport_field_cells_grown(it: &wayfile::CommitReport) -> *const u64 { &raw const it.cells_grown }
fn CommitReport_field_cells_left_out(it: &wayfile::CommitReport) -> *const Vec<String> { &raw const it.cells_left_out }
fn CommitReport_is_Clone(it: wayfile::CommitReport) -> impl Clone { it }
fn CommitReport_is_Debug(it: wayfile::CommitReport) -> impl std::fmt::Debug { it }
fn CommitReport_is_Default(it: wayfile::CommitReport) -> impl Default { it }
fn CommitReport_auto_traits(it: wayfile::CommitReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn CompactReport_field_bytes_before(it: &wayfile::CompactReport) -> *const u64 { &raw const it.bytes_before }
fn CompactReport_field_bytes_after(it: &wayfile::CompactReport) -> *const u64 { &raw const it.bytes_after }
fn CompactReport_field_warnings(it: &wayfile::CompactReport) -> *const Vec<String> { &raw const it.warnings }
fn CompactReport_is_Clone(it: wayfile::CompactReport) -> impl Clone { it }
fn CompactReport_is_Debug(it: wayfile::CompactReport) -> impl std::fmt::Debug { it }
fn CompactReport_auto_traits(it: wayfile::CompactReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Constraints_new() -> wayfile::Constraints { wayfile::Constraints::new() }
fn Constraints_avoid_edge(it: wayfile::Constraints, id: impl Into<wayfile::Id>) -> wayfile::Constraints { wayfile::Constraints::avoid_edge(it, id) }
fn Constraints_avoid_node(it: wayfile::Constraints, id: impl Into<wayfile::Id>) -> wayfile::Constraints { wayfile::Constraints::avoid_node(it, id) }
fn Constraints_avoid_area(it: wayfile::Constraints, area: wayfile::Area) -> wayfile::Constraints { wayfile::Constraints::avoid_area(it, area) }
fn Constraints_avoid(it: wayfile::Constraints, kinds: wayfile::RoadKinds) -> wayfile::Constraints { wayfile::Constraints::avoid(it, kinds) }
fn Constraints_max_edge_cost(it: wayfile::Constraints, cost: impl Into<wayfile::Cost>) -> wayfile::Constraints { wayfile::Constraints::max_edge_cost(it, cost) }
fn Constraints_what_if(it: wayfile::Constraints, change: wayfile::Change) -> wayfile::Constraints { wayfile::Constraints::what_if(it, change) }
fn Constraints_allow_only(it: wayfile::Constraints, predicate: impl Fn(&wayfile::EdgeView<'_>) -> bool + Send + Sync + 'static) -> wayfile::Constraints { wayfile::Constraints::allow_only(it, predicate) }
fn Constraints_is_empty(it: &wayfile::Constraints) -> bool { wayfile::Constraints::is_empty(it) }
fn Constraints_is_Clone(it: wayfile::Constraints) -> impl Clone { it }
fn Constraints_is_Default(it: wayfile::Constraints) -> impl Default { it }
fn Constraints_is_Display(it: wayfile::Constraints) -> impl std::fmt::Display { it }
fn Constraints_is_Debug(it: wayfile::Constraints) -> impl std::fmt::Debug { it }
fn Constraints_auto_traits(it: wayfile::Constraints) -> impl Sized + Send + Sync + Unpin { it }
fn Coordinates_Geographic() -> wayfile::Coordinates { wayfile::Coordinates::Geographic }
fn Coordinates_Planar() -> wayfile::Coordinates { wayfile::Coordinates::Planar }
fn Coordinates_distance(it: wayfile::Coordinates, a: wayfile::Point, b: wayfile::Point) -> f64 { wayfile::Coordinates::distance(it, a, b) }
fn Coordinates_length(it: wayfile::Coordinates, points: &[wayfile::Point]) -> f64 { wayfile::Coordinates::length(it, points) }
fn Coordinates_is_Clone(it: wayfile::Coordinates) -> impl Clone { it }
fn Coordinates_is_Copy(it: wayfile::Coordinates) -> impl Copy { it }
fn Coordinates_is_Debug(it: wayfile::Coordinates) -> impl std::fmt::Debug { it }
fn Coordinates_is_Default(it: wayfile::Coordinates) -> impl Default { it }
fn Coordinates_is_PartialEq(it: wayfile::Coordinates) -> impl PartialEq { it }
fn Coordinates_is_Eq(it: wayfile::Coordinates) -> impl Eq { it }
fn Coordinates_auto_traits(it: wayfile::Coordinates) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Cost_from_f64(value: f64) -> wayfile::Result<wayfile::Cost> { wayfile::Cost::from_f64(value) }
fn Cost_as_f64(it: wayfile::Cost) -> f64 { wayfile::Cost::as_f64(it) }
fn Cost_as_u64(it: wayfile::Cost) -> Option<u64> { wayfile::Cost::as_u64(it) }
fn Cost_is_Clone(it: wayfile::Cost) -> impl Clone { it }
fn Cost_is_Copy(it: wayfile::Cost) -> impl Copy { it }
fn Cost_is_Default(it: wayfile::Cost) -> impl Default { it }
fn Cost_is_From_u64(it: wayfile::Cost) -> impl From<u64> { it }
fn Cost_is_FromStr(it: wayfile::Cost) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn Cost_is_PartialEq(it: wayfile::Cost) -> impl PartialEq { it }
fn Cost_is_Eq(it: wayfile::Cost) -> impl Eq { it }
fn Cost_is_PartialOrd(it: wayfile::Cost) -> impl PartialOrd { it }
fn Cost_is_Ord(it: wayfile::Cost) -> impl Ord { it }
fn Cost_is_Display(it: wayfile::Cost) -> impl std::fmt::Display { it }
fn Cost_is_Debug(it: wayfile::Cost) -> impl std::fmt::Debug { it }
fn Cost_auto_traits(it: wayfile::Cost) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn CostTable_sources(it: &wayfile::CostTable) -> std::ops::Range<usize> { wayfile::CostTable::sources(it) }
fn CostTable_targets(it: &wayfile::CostTable) -> std::ops::Range<usize> { wayfile::CostTable::targets(it) }
fn CostTable_get(it: &wayfile::CostTable, source: usize, target: usize) -> Option<wayfile::Cost> { wayfile::CostTable::get(it, source, target) }
fn CostTable_row(it: &wayfile::CostTable, source: usize) -> impl Send + Sync + ExactSizeIterator<Item = Option<wayfile::Cost>> { wayfile::CostTable::row(it, source) }
fn CostTable_costs(it: &wayfile::CostTable) -> impl Send + Sync + ExactSizeIterator<Item = Option<wayfile::Cost>> { wayfile::CostTable::costs(it) }
fn CostTable_is_Clone(it: wayfile::CostTable) -> impl Clone { it }
fn CostTable_is_Debug(it: wayfile::CostTable) -> impl std::fmt::Debug { it }
fn CostTable_auto_traits(it: wayfile::CostTable) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Database_open(path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::Database> { wayfile::Database::open(path) }
fn Database_latest(it: &wayfile::Database) -> wayfile::Result<wayfile::Database> { wayfile::Database::latest(it) }
fn Database_query(it: &wayfile::Database) -> wayfile::Query { wayfile::Database::query(it) }
fn Database_query_with(it: &wayfile::Database, options: &wayfile::QueryOptions) -> wayfile::Result<wayfile::Query> { wayfile::Database::query_with(it, options) }
fn Database_info(it: &wayfile::Database) -> wayfile::Info { wayfile::Database::info(it) }
fn Database_warnings(it: &wayfile::Database) -> Vec<String> { wayfile::Database::warnings(it) }
fn Database_io(it: &wayfile::Database) -> wayfile::IoStats { wayfile::Database::io(it) }
fn Database_nodes(it: &wayfile::Database) -> impl Send + Sync + Iterator<Item = wayfile::Result<wayfile::Node>> + use<> { wayfile::Database::nodes(it) }
fn Database_places(it: &wayfile::Database, set: &str) -> wayfile::Result<impl Send + Sync + Iterator<Item = wayfile::Result<wayfile::StoredPlace>> + use<>> { wayfile::Database::places(it, set) }
fn Database_pages(it: &wayfile::Database) -> wayfile::Result<Vec<wayfile::PageRun>> { wayfile::Database::pages(it) }
fn Database_draw(it: &wayfile::Database, picture: &wayfile::Picture, output: impl std::io::Write) -> wayfile::Result<wayfile::DrawReport> { wayfile::Database::draw(it, picture, output) }
fn Database_check(it: &wayfile::Database) -> wayfile::Result<Vec<wayfile::Error>> { wayfile::Database::check(it) }
fn Database_is_Clone(it: wayfile::Database) -> impl Clone { it }
fn Database_is_Debug(it: wayfile::Database) -> impl std::fmt::Debug { it }
fn Database_auto_traits(it: wayfile::Database) -> impl Sized + Send + Sync + Unpin { it }
fn Departure_field_time(it: &wayfile::Departure) -> *const wayfile::Time { &raw const it.time }
fn Departure_field_cost(it: &wayfile::Departure) -> *const wayfile::Cost { &raw const it.cost }
fn Departure_is_Clone(it: wayfile::Departure) -> impl Clone { it }
fn Departure_is_Copy(it: wayfile::Departure) -> impl Copy { it }
fn Departure_is_Debug(it: wayfile::Departure) -> impl std::fmt::Debug { it }
fn Departure_is_PartialEq(it: wayfile::Departure) -> impl PartialEq { it }
fn Departure_is_Eq(it: wayfile::Departure) -> impl Eq { it }
fn Departure_auto_traits(it: wayfile::Departure) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn DerivedInfo_field_base(it: &wayfile::DerivedInfo) -> *const String { &raw const it.base }
fn DerivedInfo_field_rule(it: &wayfile::DerivedInfo) -> *const String { &raw const it.rule }
fn DerivedInfo_field_follows(it: &wayfile::DerivedInfo) -> *const bool { &raw const it.follows }
fn DerivedInfo_is_Clone(it: wayfile::DerivedInfo) -> impl Clone { it }
fn DerivedInfo_is_Debug(it: wayfile::DerivedInfo) -> impl std::fmt::Debug { it }
fn DerivedInfo_auto_traits(it: wayfile::DerivedInfo) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Details_field_points(it: &wayfile::Details) -> *const Vec<wayfile::Point> { &raw const it.points }
fn Details_field_legs(it: &wayfile::Details) -> *const Vec<wayfile::Leg> { &raw const it.legs }
fn Details_is_Clone(it: wayfile::Details) -> impl Clone { it }
fn Details_is_Debug(it: wayfile::Details) -> impl std::fmt::Debug { it }
fn Details_is_Default(it: wayfile::Details) -> impl Default { it }
fn Details_auto_traits(it: wayfile::Details) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn DiskcpOptions_new() -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::new() }
fn DiskcpOptions_breadth_first(it: wayfile::DiskcpOptions, on: bool) -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::breadth_first(it, on) }
fn DiskcpOptions_query_super_graph(it: wayfile::DiskcpOptions, on: bool) -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::query_super_graph(it, on) }
fn DiskcpOptions_successor_fragments(it: wayfile::DiskcpOptions, on: bool) -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::successor_fragments(it, on) }
fn DiskcpOptions_dynamic_pruning(it: wayfile::DiskcpOptions, on: bool) -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::dynamic_pruning(it, on) }
fn DiskcpOptions_packed_matrices(it: wayfile::DiskcpOptions, on: bool) -> wayfile::DiskcpOptions { wayfile::DiskcpOptions::packed_matrices(it, on) }
fn DiskcpOptions_is_Clone(it: wayfile::DiskcpOptions) -> impl Clone { it }
fn DiskcpOptions_is_Copy(it: wayfile::DiskcpOptions) -> impl Copy { it }
fn DiskcpOptions_is_Debug(it: wayfile::DiskcpOptions) -> impl std::fmt::Debug { it }
fn DiskcpOptions_is_PartialEq(it: wayfile::DiskcpOptions) -> impl PartialEq { it }
fn DiskcpOptions_is_Eq(it: wayfile::DiskcpOptions) -> impl Eq { it }
fn DiskcpOptions_is_Default(it: wayfile::DiskcpOptions) -> impl Default { it }
fn DiskcpOptions_auto_traits(it: wayfile::DiskcpOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn DrawReport_field_fragments_read(it: &wayfile::DrawReport) -> *const u64 { &raw const it.fragments_read }
fn DrawReport_is_Clone(it: wayfile::DrawReport) -> impl Clone { it }
fn DrawReport_is_Debug(it: wayfile::DrawReport) -> impl std::fmt::Debug { it }
fn DrawReport_auto_traits(it: wayfile::DrawReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Edge_new<'a>(source: impl Into<wayfile::Id>, target: impl Into<wayfile::Id>) -> wayfile::Edge<'a> { wayfile::Edge::new(source, target) }
fn Edge_id<'a>(it: wayfile::Edge<'a>, id: impl Into<wayfile::Id>) -> wayfile::Edge<'a> { wayfile::Edge::id(it, id) }
fn Edge_one_way<'a>(it: wayfile::Edge<'a>, cost: impl Into<wayfile::Cost>) -> wayfile::Edge<'a> { wayfile::Edge::one_way(it, cost) }
fn Edge_two_way<'a>(it: wayfile::Edge<'a>, cost: impl Into<wayfile::Cost>) -> wayfile::Edge<'a> { wayfile::Edge::two_way(it, cost) }
fn Edge_costs<'a>(it: wayfile::Edge<'a>, forward: Option<wayfile::Cost>, backward: Option<wayfile::Cost>) -> wayfile::Edge<'a> { wayfile::Edge::costs(it, forward, backward) }
fn Edge_name<'a>(it: wayfile::Edge<'a>, name: &'a str) -> wayfile::Edge<'a> { wayfile::Edge::name(it, name) }
fn Edge_kinds<'a>(it: wayfile::Edge<'a>, kinds: wayfile::RoadKinds) -> wayfile::Edge<'a> { wayfile::Edge::kinds(it, kinds) }
fn Edge_shape<'a>(it: wayfile::Edge<'a>, points: &'a [wayfile::Point]) -> wayfile::Edge<'a> { wayfile::Edge::shape(it, points) }
fn Edge_shape_ids<'a>(it: wayfile::Edge<'a>, ids: &'a [i64]) -> wayfile::Edge<'a> { wayfile::Edge::shape_ids(it, ids) }
fn Edge_is_Clone<'a>(it: wayfile::Edge<'a>) -> impl Clone { it }
fn Edge_is_Debug<'a>(it: wayfile::Edge<'a>) -> impl std::fmt::Debug { it }
fn Edge_auto_traits<'a>(it: wayfile::Edge<'a>) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn EdgeView_field_id<'a>(it: &wayfile::EdgeView<'a>) -> *const wayfile::Id { &raw const it.id }
fn EdgeView_field_from<'a>(it: &wayfile::EdgeView<'a>) -> *const wayfile::Id { &raw const it.from }
fn EdgeView_field_to<'a>(it: &wayfile::EdgeView<'a>) -> *const wayfile::Id { &raw const it.to }
fn EdgeView_field_positions<'a>(it: &wayfile::EdgeView<'a>) -> *const Option<[wayfile::Point; 2]> { &raw const it.positions }
fn EdgeView_field_cost<'a>(it: &wayfile::EdgeView<'a>) -> *const Option<wayfile::Cost> { &raw const it.cost }
fn EdgeView_field_kinds<'a>(it: &wayfile::EdgeView<'a>) -> *const wayfile::RoadKinds { &raw const it.kinds }
fn EdgeView_field_name<'a>(it: &wayfile::EdgeView<'a>) -> *const &'a str { &raw const it.name }
fn EdgeView_is_Clone<'a>(it: wayfile::EdgeView<'a>) -> impl Clone { it }
fn EdgeView_is_Debug<'a>(it: wayfile::EdgeView<'a>) -> impl std::fmt::Debug { it }
fn EdgeView_auto_traits<'a>(it: wayfile::EdgeView<'a>) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Error_kind(it: &wayfile::Error) -> wayfile::ErrorKind { wayfile::Error::kind(it) }
fn Error_message<'it>(it: &'it wayfile::Error) -> &'it str { wayfile::Error::message(it) }
fn Error_file<'it>(it: &'it wayfile::Error) -> Option<&'it std::path::Path> { wayfile::Error::file(it) }
fn Error_line(it: &wayfile::Error) -> Option<u64> { wayfile::Error::line(it) }
fn Error_page(it: &wayfile::Error) -> Option<u64> { wayfile::Error::page(it) }
fn Error_is_Display(it: wayfile::Error) -> impl std::fmt::Display { it }
fn Error_is_Debug(it: wayfile::Error) -> impl std::fmt::Debug { it }
fn Error_is_Error(it: wayfile::Error) -> impl std::error::Error { it }
fn Error_auto_traits(it: wayfile::Error) -> impl Sized + Send + Sync + Unpin { it }
fn ErrorKind_Input() -> wayfile::ErrorKind { wayfile::ErrorKind::Input }
fn ErrorKind_NotFound() -> wayfile::ErrorKind { wayfile::ErrorKind::NotFound }
fn ErrorKind_Unsupported() -> wayfile::ErrorKind { wayfile::ErrorKind::Unsupported }
fn ErrorKind_Limit() -> wayfile::ErrorKind { wayfile::ErrorKind::Limit }
fn ErrorKind_Damaged() -> wayfile::ErrorKind { wayfile::ErrorKind::Damaged }
fn ErrorKind_NewerFormat() -> wayfile::ErrorKind { wayfile::ErrorKind::NewerFormat }
fn ErrorKind_Locked() -> wayfile::ErrorKind { wayfile::ErrorKind::Locked }
fn ErrorKind_Io() -> wayfile::ErrorKind { wayfile::ErrorKind::Io }
fn ErrorKind_Service() -> wayfile::ErrorKind { wayfile::ErrorKind::Service }
fn ErrorKind_is_Clone(it: wayfile::ErrorKind) -> impl Clone { it }
fn ErrorKind_is_Copy(it: wayfile::ErrorKind) -> impl Copy { it }
fn ErrorKind_is_Debug(it: wayfile::ErrorKind) -> impl std::fmt::Debug { it }
fn ErrorKind_is_PartialEq(it: wayfile::ErrorKind) -> impl PartialEq { it }
fn ErrorKind_is_Eq(it: wayfile::ErrorKind) -> impl Eq { it }
fn ErrorKind_auto_traits(it: wayfile::ErrorKind) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Id_as_i64(it: &wayfile::Id) -> Option<i64> { wayfile::Id::as_i64(it) }
fn Id_is_Clone(it: wayfile::Id) -> impl Clone { it }
fn Id_is_PartialEq(it: wayfile::Id) -> impl PartialEq { it }
fn Id_is_Eq(it: wayfile::Id) -> impl Eq { it }
fn Id_is_Hash(it: wayfile::Id) -> impl std::hash::Hash { it }
fn Id_is_PartialOrd(it: wayfile::Id) -> impl PartialOrd { it }
fn Id_is_Ord(it: wayfile::Id) -> impl Ord { it }
fn Id_is_From_i64(it: wayfile::Id) -> impl From<i64> { it }
fn Id_is_From_i32(it: wayfile::Id) -> impl From<i32> { it }
fn Id_is_From_u32(it: wayfile::Id) -> impl From<u32> { it }
fn Id_is_From_u64(it: wayfile::Id) -> impl From<u64> { it }
fn Id_is_From_ref_str<'it>(it: wayfile::Id) -> impl From<&'it str> { it }
fn Id_is_From_String(it: wayfile::Id) -> impl From<String> { it }
fn Id_is_From_ref_Id<'it>(it: wayfile::Id) -> impl From<&'it wayfile::Id> { it }
fn Id_is_Display(it: wayfile::Id) -> impl std::fmt::Display { it }
fn Id_is_Debug(it: wayfile::Id) -> impl std::fmt::Debug { it }
fn Id_auto_traits(it: wayfile::Id) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Info_field_format_version(it: &wayfile::Info) -> *const u32 { &raw const it.format_version }
fn Info_field_commit(it: &wayfile::Info) -> *const u64 { &raw const it.commit }
fn Info_field_fingerprint(it: &wayfile::Info) -> *const u64 { &raw const it.fingerprint }
fn Info_field_nodes(it: &wayfile::Info) -> *const u64 { &raw const it.nodes }
fn Info_field_edges(it: &wayfile::Info) -> *const u64 { &raw const it.edges }
fn Info_field_restrictions(it: &wayfile::Info) -> *const u64 { &raw const it.restrictions }
fn Info_field_fragments(it: &wayfile::Info) -> *const u64 { &raw const it.fragments }
fn Info_field_leaves(it: &wayfile::Info) -> *const u64 { &raw const it.leaves }
fn Info_field_regions(it: &wayfile::Info) -> *const u64 { &raw const it.regions }
fn Info_field_tree_height(it: &wayfile::Info) -> *const u32 { &raw const it.tree_height }
fn Info_field_largest_region(it: &wayfile::Info) -> *const u32 { &raw const it.largest_region }
fn Info_field_coordinates(it: &wayfile::Info) -> *const Option<wayfile::Coordinates> { &raw const it.coordinates }
fn Info_field_bounds(it: &wayfile::Info) -> *const Option<[wayfile::Point; 2]> { &raw const it.bounds }
fn Info_field_road_kinds(it: &wayfile::Info) -> *const wayfile::RoadKinds { &raw const it.road_kinds }
fn Info_field_attribution(it: &wayfile::Info) -> *const String { &raw const it.attribution }
fn Info_field_page_size(it: &wayfile::Info) -> *const u32 { &raw const it.page_size }
fn Info_field_pages(it: &wayfile::Info) -> *const u64 { &raw const it.pages }
fn Info_field_metrics(it: &wayfile::Info) -> *const Vec<wayfile::MetricInfo> { &raw const it.metrics }
fn Info_field_place_sets(it: &wayfile::Info) -> *const Vec<wayfile::PlaceSetInfo> { &raw const it.place_sets }
fn Info_field_sections(it: &wayfile::Info) -> *const Vec<wayfile::SectionInfo> { &raw const it.sections }
fn Info_is_Clone(it: wayfile::Info) -> impl Clone { it }
fn Info_is_Debug(it: wayfile::Info) -> impl std::fmt::Debug { it }
fn Info_auto_traits(it: wayfile::Info) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn IoCounts_field_pages_requested(it: &wayfile::IoCounts) -> *const u64 { &raw const it.pages_requested }
fn IoCounts_field_misses(it: &wayfile::IoCounts) -> *const u64 { &raw const it.misses }
fn IoCounts_field_pages_read(it: &wayfile::IoCounts) -> *const u64 { &raw const it.pages_read }
fn IoCounts_field_read_calls(it: &wayfile::IoCounts) -> *const u64 { &raw const it.read_calls }
fn IoCounts_field_evictions(it: &wayfile::IoCounts) -> *const u64 { &raw const it.evictions }
fn IoCounts_hits(it: &wayfile::IoCounts) -> u64 { wayfile::IoCounts::hits(it) }
fn IoCounts_bytes_read(it: &wayfile::IoCounts) -> u64 { wayfile::IoCounts::bytes_read(it) }
fn IoCounts_is_Clone(it: wayfile::IoCounts) -> impl Clone { it }
fn IoCounts_is_Copy(it: wayfile::IoCounts) -> impl Copy { it }
fn IoCounts_is_Debug(it: wayfile::IoCounts) -> impl std::fmt::Debug { it }
fn IoCounts_is_Default(it: wayfile::IoCounts) -> impl Default { it }
fn IoCounts_is_PartialEq(it: wayfile::IoCounts) -> impl PartialEq { it }
fn IoCounts_is_Eq(it: wayfile::IoCounts) -> impl Eq { it }
fn IoCounts_is_AddAssign(it: wayfile::IoCounts) -> impl std::ops::AddAssign { it }
fn IoCounts_auto_traits(it: wayfile::IoCounts) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn IoMode_Read() -> wayfile::IoMode { wayfile::IoMode::Read }
fn IoMode_Mmap() -> wayfile::IoMode { wayfile::IoMode::Mmap }
fn IoMode_Direct() -> wayfile::IoMode { wayfile::IoMode::Direct }
fn IoMode_is_Clone(it: wayfile::IoMode) -> impl Clone { it }
fn IoMode_is_Copy(it: wayfile::IoMode) -> impl Copy { it }
fn IoMode_is_Debug(it: wayfile::IoMode) -> impl std::fmt::Debug { it }
fn IoMode_is_Default(it: wayfile::IoMode) -> impl Default { it }
fn IoMode_is_PartialEq(it: wayfile::IoMode) -> impl PartialEq { it }
fn IoMode_is_Eq(it: wayfile::IoMode) -> impl Eq { it }
fn IoMode_auto_traits(it: wayfile::IoMode) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn IoStats_total(it: &wayfile::IoStats) -> wayfile::IoCounts { wayfile::IoStats::total(it) }
fn IoStats_sections<'it>(it: &'it wayfile::IoStats) -> impl Send + Sync + Iterator<Item = (&'it str, wayfile::IoCounts)> { wayfile::IoStats::sections(it) }
fn IoStats_is_Clone(it: wayfile::IoStats) -> impl Clone { it }
fn IoStats_is_Debug(it: wayfile::IoStats) -> impl std::fmt::Debug { it }
fn IoStats_is_Default(it: wayfile::IoStats) -> impl Default { it }
fn IoStats_auto_traits(it: wayfile::IoStats) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Leg_field_edge(it: &wayfile::Leg) -> *const wayfile::Id { &raw const it.edge }
fn Leg_field_name(it: &wayfile::Leg) -> *const std::sync::Arc<str> { &raw const it.name }
fn Leg_field_kinds(it: &wayfile::Leg) -> *const wayfile::RoadKinds { &raw const it.kinds }
fn Leg_field_reversed(it: &wayfile::Leg) -> *const bool { &raw const it.reversed }
fn Leg_field_cost(it: &wayfile::Leg) -> *const Option<wayfile::Cost> { &raw const it.cost }
fn Leg_field_points(it: &wayfile::Leg) -> *const std::ops::Range<usize> { &raw const it.points }
fn Leg_is_Clone(it: wayfile::Leg) -> impl Clone { it }
fn Leg_is_Debug(it: wayfile::Leg) -> impl std::fmt::Debug { it }
fn Leg_auto_traits(it: wayfile::Leg) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Loader_new(path: impl AsRef<std::path::Path>, options: &wayfile::BuildOptions) -> wayfile::Result<wayfile::Loader> { wayfile::Loader::new(path, options) }
fn Loader_add_metric(it: &mut wayfile::Loader, name: &str) -> wayfile::Result<()> { wayfile::Loader::add_metric(it, name) }
fn Loader_set_unit(it: &mut wayfile::Loader, metric: &str, unit: &str) -> wayfile::Result<()> { wayfile::Loader::set_unit(it, metric, unit) }
fn Loader_set_coordinates(it: &mut wayfile::Loader, coordinates: wayfile::Coordinates) -> wayfile::Result<()> { wayfile::Loader::set_coordinates(it, coordinates) }
fn Loader_set_attribution(it: &mut wayfile::Loader, text: &str) { wayfile::Loader::set_attribution(it, text) }
fn Loader_add_node(it: &mut wayfile::Loader, id: impl Into<wayfile::Id>, position: Option<wayfile::Point>) -> wayfile::Result<()> { wayfile::Loader::add_node(it, id, position) }
fn Loader_add_edge(it: &mut wayfile::Loader, edge: wayfile::Edge<'_>) -> wayfile::Result<()> { wayfile::Loader::add_edge(it, edge) }
fn Loader_add_restriction(it: &mut wayfile::Loader, restriction: wayfile::Restriction) -> wayfile::Result<()> { wayfile::Loader::add_restriction(it, restriction) }
fn Loader_finish(it: wayfile::Loader) -> wayfile::Result<wayfile::BuildReport> { wayfile::Loader::finish(it) }
fn Loader_is_Debug(it: wayfile::Loader) -> impl std::fmt::Debug { it }
fn Loader_auto_traits(it: wayfile::Loader) -> impl Sized + Send + Sync + Unpin { it }
fn Method_Auto() -> wayfile::Method { wayfile::Method::Auto }
fn Method_Dijkstra() -> wayfile::Method { wayfile::Method::Dijkstra }
fn Method_Astar() -> wayfile::Method { wayfile::Method::Astar }
fn Method_Recompute() -> wayfile::Method { wayfile::Method::Recompute }
fn Method_Diskcp() -> wayfile::Method { wayfile::Method::Diskcp }
fn Method_DiskcpBsdm() -> wayfile::Method { wayfile::Method::DiskcpBsdm }
fn Method_DiskcpXhop() -> wayfile::Method { wayfile::Method::DiskcpXhop }
fn Method_UTdfp() -> wayfile::Method { wayfile::Method::UTdfp }
fn Method_BTdfp() -> wayfile::Method { wayfile::Method::BTdfp }
fn Method_StraightLine() -> wayfile::Method { wayfile::Method::StraightLine }
fn Method_OneToMany() -> wayfile::Method { wayfile::Method::OneToMany }
fn Method_GlobalCache() -> wayfile::Method { wayfile::Method::GlobalCache }
fn Method_Zigzag() -> wayfile::Method { wayfile::Method::Zigzag }
fn Method_SearchSpace() -> wayfile::Method { wayfile::Method::SearchSpace }
fn Method_Region() -> wayfile::Method { wayfile::Method::Region }
fn Method_Group() -> wayfile::Method { wayfile::Method::Group }
fn Method_Expansion() -> wayfile::Method { wayfile::Method::Expansion }
fn Method_Cells() -> wayfile::Method { wayfile::Method::Cells }
fn Method_TimeExpanded() -> wayfile::Method { wayfile::Method::TimeExpanded }
fn Method_is_shared(it: wayfile::Method) -> bool { wayfile::Method::is_shared(it) }
fn Method_is_Clone(it: wayfile::Method) -> impl Clone { it }
fn Method_is_Copy(it: wayfile::Method) -> impl Copy { it }
fn Method_is_Debug(it: wayfile::Method) -> impl std::fmt::Debug { it }
fn Method_is_Default(it: wayfile::Method) -> impl Default { it }
fn Method_is_PartialEq(it: wayfile::Method) -> impl PartialEq { it }
fn Method_is_Eq(it: wayfile::Method) -> impl Eq { it }
fn Method_is_Hash(it: wayfile::Method) -> impl std::hash::Hash { it }
fn Method_is_FromStr(it: wayfile::Method) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn Method_is_Display(it: wayfile::Method) -> impl std::fmt::Display { it }
fn Method_auto_traits(it: wayfile::Method) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn MetricInfo_field_name(it: &wayfile::MetricInfo) -> *const String { &raw const it.name }
fn MetricInfo_field_unit(it: &wayfile::MetricInfo) -> *const String { &raw const it.unit }
fn MetricInfo_field_resolution(it: &wayfile::MetricInfo) -> *const wayfile::Cost { &raw const it.resolution }
fn MetricInfo_field_rounded(it: &wayfile::MetricInfo) -> *const bool { &raw const it.rounded }
fn MetricInfo_field_lane_bits(it: &wayfile::MetricInfo) -> *const u32 { &raw const it.lane_bits }
fn MetricInfo_field_derived(it: &wayfile::MetricInfo) -> *const Option<wayfile::DerivedInfo> { &raw const it.derived }
fn MetricInfo_field_traffic(it: &wayfile::MetricInfo) -> *const Option<wayfile::TrafficInfo> { &raw const it.traffic }
fn MetricInfo_is_Clone(it: wayfile::MetricInfo) -> impl Clone { it }
fn MetricInfo_is_Debug(it: wayfile::MetricInfo) -> impl std::fmt::Debug { it }
fn MetricInfo_auto_traits(it: wayfile::MetricInfo) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Nearby_within<'own>(it: wayfile::Nearby<'own>, cost: impl Into<wayfile::Cost>) -> wayfile::Nearby<'own> { wayfile::Nearby::within(it, cost) }
fn Nearby_first<'own>(it: wayfile::Nearby<'own>, k: usize) -> wayfile::Result<Vec<wayfile::Neighbour>> { wayfile::Nearby::first(it, k) }
fn Nearby_is_Iterator<'own>(it: wayfile::Nearby<'own>) -> impl Iterator<Item = std::result::Result<wayfile::Neighbour, wayfile::Error>> { it }
fn Nearby_is_Drop<'own>(it: wayfile::Nearby<'own>) -> impl Drop { it }
fn Nearby_is_Debug<'own>(it: wayfile::Nearby<'own>) -> impl std::fmt::Debug { it }
fn Nearby_auto_traits<'a>(it: wayfile::Nearby<'a>) -> impl Sized + Send + Sync + Unpin { it }
fn Neighbour_field_id(it: &wayfile::Neighbour) -> *const wayfile::Id { &raw const it.id }
fn Neighbour_field_name(it: &wayfile::Neighbour) -> *const String { &raw const it.name }
fn Neighbour_field_cost(it: &wayfile::Neighbour) -> *const wayfile::Cost { &raw const it.cost }
fn Neighbour_field_approximate(it: &wayfile::Neighbour) -> *const bool { &raw const it.approximate }
fn Neighbour_is_Clone(it: wayfile::Neighbour) -> impl Clone { it }
fn Neighbour_is_Debug(it: wayfile::Neighbour) -> impl std::fmt::Debug { it }
fn Neighbour_is_PartialEq(it: wayfile::Neighbour) -> impl PartialEq { it }
fn Neighbour_is_Eq(it: wayfile::Neighbour) -> impl Eq { it }
fn Neighbour_auto_traits(it: wayfile::Neighbour) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn NewPlace_new(id: impl Into<wayfile::Id>, at: impl Into<wayfile::Place>) -> wayfile::NewPlace { wayfile::NewPlace::new(id, at) }
fn NewPlace_name(it: wayfile::NewPlace, name: impl Into<String>) -> wayfile::NewPlace { wayfile::NewPlace::name(it, name) }
fn NewPlace_id<'it>(it: &'it wayfile::NewPlace) -> &'it wayfile::Id { wayfile::NewPlace::id(it) }
fn NewPlace_is_Clone(it: wayfile::NewPlace) -> impl Clone { it }
fn NewPlace_is_Debug(it: wayfile::NewPlace) -> impl std::fmt::Debug { it }
fn NewPlace_auto_traits(it: wayfile::NewPlace) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Node_field_id(it: &wayfile::Node) -> *const wayfile::Id { &raw const it.id }
fn Node_field_position(it: &wayfile::Node) -> *const Option<wayfile::Point> { &raw const it.position }
fn Node_is_Clone(it: wayfile::Node) -> impl Clone { it }
fn Node_is_Debug(it: wayfile::Node) -> impl std::fmt::Debug { it }
fn Node_is_PartialEq(it: wayfile::Node) -> impl PartialEq { it }
fn Node_auto_traits(it: wayfile::Node) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn OpenOptions_new() -> wayfile::OpenOptions { wayfile::OpenOptions::new() }
fn OpenOptions_pool(it: wayfile::OpenOptions, bytes: u64) -> wayfile::OpenOptions { wayfile::OpenOptions::pool(it, bytes) }
fn OpenOptions_io(it: wayfile::OpenOptions, mode: wayfile::IoMode) -> wayfile::OpenOptions { wayfile::OpenOptions::io(it, mode) }
fn OpenOptions_open(it: &wayfile::OpenOptions, path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::Database> { wayfile::OpenOptions::open(it, path) }
fn OpenOptions_is_Clone(it: wayfile::OpenOptions) -> impl Clone { it }
fn OpenOptions_is_Debug(it: wayfile::OpenOptions) -> impl std::fmt::Debug { it }
fn OpenOptions_is_Default(it: wayfile::OpenOptions) -> impl Default { it }
fn OpenOptions_auto_traits(it: wayfile::OpenOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn PageRun_field_first(it: &wayfile::PageRun) -> *const u64 { &raw const it.first }
fn PageRun_field_count(it: &wayfile::PageRun) -> *const u64 { &raw const it.count }
fn PageRun_field_owner(it: &wayfile::PageRun) -> *const String { &raw const it.owner }
fn PageRun_field_index(it: &wayfile::PageRun) -> *const Option<u64> { &raw const it.index }
fn PageRun_field_commit(it: &wayfile::PageRun) -> *const Option<u64> { &raw const it.commit }
fn PageRun_holds(it: &wayfile::PageRun) -> &'static str { wayfile::PageRun::holds(it) }
fn PageRun_is_Clone(it: wayfile::PageRun) -> impl Clone { it }
fn PageRun_is_Debug(it: wayfile::PageRun) -> impl std::fmt::Debug { it }
fn PageRun_is_PartialEq(it: wayfile::PageRun) -> impl PartialEq { it }
fn PageRun_is_Eq(it: wayfile::PageRun) -> impl Eq { it }
fn PageRun_auto_traits(it: wayfile::PageRun) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Picture_new() -> wayfile::Picture { wayfile::Picture::new() }
fn Picture_width(it: wayfile::Picture, pixels: u32) -> wayfile::Picture { wayfile::Picture::width(it, pixels) }
fn Picture_title(it: wayfile::Picture, title: impl Into<String>) -> wayfile::Picture { wayfile::Picture::title(it, title) }
fn Picture_trace(it: wayfile::Picture, trace: wayfile::Trace) -> wayfile::Picture { wayfile::Picture::trace(it, trace) }
fn Picture_cells(it: wayfile::Picture, set: &str, metric: Option<&str>) -> wayfile::Picture { wayfile::Picture::cells(it, set, metric) }
fn Picture_route_label(it: wayfile::Picture, label: impl Into<String>) -> wayfile::Picture { wayfile::Picture::route_label(it, label) }
fn Picture_zoom(it: wayfile::Picture, zoom: bool) -> wayfile::Picture { wayfile::Picture::zoom(it, zoom) }
fn Picture_backdrop(it: wayfile::Picture, ring: impl Into<Vec<wayfile::Point>>, colour: [u8; 3]) -> wayfile::Picture { wayfile::Picture::backdrop(it, ring, colour) }
fn Picture_is_Clone(it: wayfile::Picture) -> impl Clone { it }
fn Picture_is_Debug(it: wayfile::Picture) -> impl std::fmt::Debug { it }
fn Picture_is_Default(it: wayfile::Picture) -> impl Default { it }
fn Picture_auto_traits(it: wayfile::Picture) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Place_Node() -> fn(wayfile::Id) -> wayfile::Place { wayfile::Place::Node }
fn Place_Point() -> fn(wayfile::Point) -> wayfile::Place { wayfile::Place::Point }
fn Place_OnEdge() -> fn(wayfile::Id, f64) -> wayfile::Place { wayfile::Place::OnEdge }
fn Place_node(id: impl Into<wayfile::Id>) -> wayfile::Place { wayfile::Place::node(id) }
fn Place_point(x: f64, y: f64) -> wayfile::Place { wayfile::Place::point(x, y) }
fn Place_on_edge(id: impl Into<wayfile::Id>, fraction: f64) -> wayfile::Place { wayfile::Place::on_edge(id, fraction) }
fn Place_is_Clone(it: wayfile::Place) -> impl Clone { it }
fn Place_is_Debug(it: wayfile::Place) -> impl std::fmt::Debug { it }
fn Place_is_PartialEq(it: wayfile::Place) -> impl PartialEq { it }
fn Place_is_From_T<T>(it: wayfile::Place) -> impl From<T> where T: Into<wayfile::Id> { it }
fn Place_is_From_Point(it: wayfile::Place) -> impl From<wayfile::Point> { it }
fn Place_is_From_ref_Place<'it>(it: wayfile::Place) -> impl From<&'it wayfile::Place> { it }
fn Place_is_FromStr(it: wayfile::Place) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn Place_is_Display(it: wayfile::Place) -> impl std::fmt::Display { it }
fn Place_auto_traits(it: wayfile::Place) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn PlaceCell_field_place(it: &wayfile::PlaceCell) -> *const wayfile::StoredPlace { &raw const it.place }
fn PlaceCell_field_tight_nodes(it: &wayfile::PlaceCell) -> *const u64 { &raw const it.tight_nodes }
fn PlaceCell_field_loose_nodes(it: &wayfile::PlaceCell) -> *const u64 { &raw const it.loose_nodes }
fn PlaceCell_field_neighbours(it: &wayfile::PlaceCell) -> *const Vec<wayfile::Id> { &raw const it.neighbours }
fn PlaceCell_is_Clone(it: wayfile::PlaceCell) -> impl Clone { it }
fn PlaceCell_is_Debug(it: wayfile::PlaceCell) -> impl std::fmt::Debug { it }
fn PlaceCell_auto_traits(it: wayfile::PlaceCell) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn PlaceEditor_is_new<'own>(it: &wayfile::PlaceEditor<'own>) -> bool { wayfile::PlaceEditor::is_new(it) }
fn PlaceEditor_set_snap_distance<'own>(it: &mut wayfile::PlaceEditor<'own>, distance: f64) -> wayfile::Result<()> { wayfile::PlaceEditor::set_snap_distance(it, distance) }
fn PlaceEditor_set_cells<'own>(it: &mut wayfile::PlaceEditor<'own>, keep: bool) { wayfile::PlaceEditor::set_cells(it, keep) }
fn PlaceEditor_put<'own>(it: &mut wayfile::PlaceEditor<'own>, place: &wayfile::NewPlace) -> wayfile::Result<()> { wayfile::PlaceEditor::put(it, place) }
fn PlaceEditor_remove<'own>(it: &mut wayfile::PlaceEditor<'own>, id: impl Into<wayfile::Id>) -> wayfile::Result<()> { wayfile::PlaceEditor::remove(it, id) }
fn PlaceEditor_finish<'own>(it: wayfile::PlaceEditor<'own>) -> wayfile::Result<wayfile::PlacesReport> { wayfile::PlaceEditor::finish(it) }
fn PlaceEditor_is_Debug<'own>(it: wayfile::PlaceEditor<'own>) -> impl std::fmt::Debug { it }
fn PlaceEditor_auto_traits<'a>(it: wayfile::PlaceEditor<'a>) -> impl Sized + Send + Sync + Unpin { it }
fn PlaceSetInfo_field_name(it: &wayfile::PlaceSetInfo) -> *const String { &raw const it.name }
fn PlaceSetInfo_field_places(it: &wayfile::PlaceSetInfo) -> *const u64 { &raw const it.places }
fn PlaceSetInfo_field_cells(it: &wayfile::PlaceSetInfo) -> *const Vec<String> { &raw const it.cells }
fn PlaceSetInfo_is_Clone(it: wayfile::PlaceSetInfo) -> impl Clone { it }
fn PlaceSetInfo_is_Debug(it: wayfile::PlaceSetInfo) -> impl std::fmt::Debug { it }
fn PlaceSetInfo_auto_traits(it: wayfile::PlaceSetInfo) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn PlacesReport_field_places(it: &wayfile::PlacesReport) -> *const u64 { &raw const it.places }
fn PlacesReport_field_added(it: &wayfile::PlacesReport) -> *const u64 { &raw const it.added }
fn PlacesReport_field_changed(it: &wayfile::PlacesReport) -> *const u64 { &raw const it.changed }
fn PlacesReport_field_removed(it: &wayfile::PlacesReport) -> *const u64 { &raw const it.removed }
fn PlacesReport_field_moved_off_islands(it: &wayfile::PlacesReport) -> *const u64 { &raw const it.moved_off_islands }
fn PlacesReport_field_repeated(it: &wayfile::PlacesReport) -> *const Vec<wayfile::Id> { &raw const it.repeated }
fn PlacesReport_field_missing(it: &wayfile::PlacesReport) -> *const Vec<wayfile::Id> { &raw const it.missing }
fn PlacesReport_is_Clone(it: wayfile::PlacesReport) -> impl Clone { it }
fn PlacesReport_is_Debug(it: wayfile::PlacesReport) -> impl std::fmt::Debug { it }
fn PlacesReport_is_Default(it: wayfile::PlacesReport) -> impl Default { it }
fn PlacesReport_auto_traits(it: wayfile::PlacesReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Point_field_x(it: &wayfile::Point) -> *const f64 { &raw const it.x }
fn Point_field_y(it: &wayfile::Point) -> *const f64 { &raw const it.y }
fn Point_literal(_x: f64, _y: f64) -> wayfile::Point { wayfile::Point { x: _x, y: _y } }
fn Point_new(x: f64, y: f64) -> wayfile::Point { wayfile::Point::new(x, y) }
fn Point_is_Clone(it: wayfile::Point) -> impl Clone { it }
fn Point_is_Copy(it: wayfile::Point) -> impl Copy { it }
fn Point_is_Debug(it: wayfile::Point) -> impl std::fmt::Debug { it }
fn Point_is_Default(it: wayfile::Point) -> impl Default { it }
fn Point_is_PartialEq(it: wayfile::Point) -> impl PartialEq { it }
fn Point_auto_traits(it: wayfile::Point) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Progress_field_stage<'a>(it: &wayfile::Progress<'a>) -> *const &'a str { &raw const it.stage }
fn Progress_field_done<'a>(it: &wayfile::Progress<'a>) -> *const u64 { &raw const it.done }
fn Progress_field_total<'a>(it: &wayfile::Progress<'a>) -> *const u64 { &raw const it.total }
fn Progress_is_Clone<'a>(it: wayfile::Progress<'a>) -> impl Clone { it }
fn Progress_is_Copy<'a>(it: wayfile::Progress<'a>) -> impl Copy { it }
fn Progress_is_Debug<'a>(it: wayfile::Progress<'a>) -> impl std::fmt::Debug { it }
fn Progress_auto_traits<'a>(it: wayfile::Progress<'a>) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Query_reach(it: &mut wayfile::Query, place: impl Into<wayfile::Place>, within: impl Into<wayfile::Cost>, options: &wayfile::ReachOptions) -> wayfile::Result<wayfile::Reach> { wayfile::Query::reach(it, place, within, options) }
fn Query_decompose(it: &mut wayfile::Query, trips: &[wayfile::Trip], options: &wayfile::BatchOptions) -> wayfile::Result<Vec<Vec<usize>>> { wayfile::Query::decompose(it, trips, options) }
fn Query_table(it: &mut wayfile::Query, sources: &[wayfile::Place], targets: &[wayfile::Place], options: &wayfile::BatchOptions) -> wayfile::Result<wayfile::CostTable> { wayfile::Query::table(it, sources, targets, options) }
fn Query_table_bands<'it>(it: &'it mut wayfile::Query, sources: &[wayfile::Place], targets: &[wayfile::Place], options: &wayfile::BatchOptions) -> wayfile::Result<wayfile::TableBands<'it>> { wayfile::Query::table_bands(it, sources, targets, options) }
fn Query_batch(it: &mut wayfile::Query, trips: &[wayfile::Trip], options: &wayfile::BatchOptions) -> wayfile::Result<Vec<wayfile::Answer>> { wayfile::Query::batch(it, trips, options) }
fn Query_cells<'it>(it: &'it mut wayfile::Query, set: &str) -> wayfile::Result<wayfile::Cells<'it>> { wayfile::Query::cells(it, set) }
fn Query_departures(it: &mut wayfile::Query, stops: &[wayfile::Place], [first, last]: [wayfile::Time; 2], step: impl Into<wayfile::Cost>) -> wayfile::Result<Vec<wayfile::Departure>> { wayfile::Query::departures(it, stops, [first, last], step) }
fn Query_nearest(it: &mut wayfile::Query, set: &str, from: impl Into<wayfile::Place>, k: usize) -> wayfile::Result<Vec<wayfile::Neighbour>> { wayfile::Query::nearest(it, set, from, k) }
fn Query_nearby<'it>(it: &'it mut wayfile::Query, set: &str, from: impl Into<wayfile::Place>) -> wayfile::Result<wayfile::Nearby<'it>> { wayfile::Query::nearby(it, set, from) }
fn Query_check_nearest(it: &mut wayfile::Query, set: &str) -> wayfile::Result<()> { wayfile::Query::check_nearest(it, set) }
fn Query_set_constraints(it: &mut wayfile::Query, constraints: &wayfile::Constraints) -> wayfile::Result<()> { wayfile::Query::set_constraints(it, constraints) }
fn Query_set_when(it: &mut wayfile::Query, when: Option<wayfile::When>) -> wayfile::Result<()> { wayfile::Query::set_when(it, when) }
fn Query_last_departure(it: &wayfile::Query) -> Option<wayfile::Time> { wayfile::Query::last_departure(it) }
fn Query_time_bounds(it: &mut wayfile::Query, from: impl Into<wayfile::Place>, to: impl Into<wayfile::Place>) -> wayfile::Result<Option<wayfile::TimeBounds>> { wayfile::Query::time_bounds(it, from, to) }
fn Query_unmatched_what_ifs<'it>(it: &'it wayfile::Query) -> &'it [usize] { wayfile::Query::unmatched_what_ifs(it) }
fn Query_cost(it: &mut wayfile::Query, from: impl Into<wayfile::Place>, to: impl Into<wayfile::Place>) -> wayfile::Result<Option<wayfile::Cost>> { wayfile::Query::cost(it, from, to) }
fn Query_cost_via(it: &mut wayfile::Query, stops: &[wayfile::Place]) -> wayfile::Result<Option<wayfile::Cost>> { wayfile::Query::cost_via(it, stops) }
fn Query_route(it: &mut wayfile::Query, from: impl Into<wayfile::Place>, to: impl Into<wayfile::Place>) -> wayfile::Result<Option<wayfile::Route>> { wayfile::Query::route(it, from, to) }
fn Query_route_via(it: &mut wayfile::Query, stops: &[wayfile::Place]) -> wayfile::Result<Option<wayfile::Route>> { wayfile::Query::route_via(it, stops) }
fn Query_trace(it: &mut wayfile::Query, stops: &[wayfile::Place]) -> wayfile::Result<wayfile::Trace> { wayfile::Query::trace(it, stops) }
fn Query_snap(it: &mut wayfile::Query, point: wayfile::Point) -> wayfile::Result<wayfile::Snap> { wayfile::Query::snap(it, point) }
fn Query_details(it: &mut wayfile::Query, route: &wayfile::Route) -> wayfile::Result<wayfile::Details> { wayfile::Query::details(it, route) }
fn Query_measure(it: &mut wayfile::Query, route: &wayfile::Route, metric: &str) -> wayfile::Result<Option<wayfile::Cost>> { wayfile::Query::measure(it, route, metric) }
fn Query_last_io(it: &wayfile::Query) -> wayfile::IoStats { wayfile::Query::last_io(it) }
fn Query_counters(it: &wayfile::Query) -> Vec<(&'static str, u64)> { wayfile::Query::counters(it) }
fn Query_is_Clone(it: wayfile::Query) -> impl Clone { it }
fn Query_is_Debug(it: wayfile::Query) -> impl std::fmt::Debug { it }
fn Query_auto_traits(it: wayfile::Query) -> impl Sized + Send + Sync + Unpin { it }
fn QueryOptions_new() -> wayfile::QueryOptions { wayfile::QueryOptions::new() }
fn QueryOptions_metric(it: wayfile::QueryOptions, name: impl Into<String>) -> wayfile::QueryOptions { wayfile::QueryOptions::metric(it, name) }
fn QueryOptions_method(it: wayfile::QueryOptions, method: wayfile::Method) -> wayfile::QueryOptions { wayfile::QueryOptions::method(it, method) }
fn QueryOptions_constraints(it: wayfile::QueryOptions, constraints: wayfile::Constraints) -> wayfile::QueryOptions { wayfile::QueryOptions::constraints(it, constraints) }
fn QueryOptions_when(it: wayfile::QueryOptions, when: wayfile::When) -> wayfile::QueryOptions { wayfile::QueryOptions::when(it, when) }
fn QueryOptions_diskcp(it: wayfile::QueryOptions, options: wayfile::DiskcpOptions) -> wayfile::QueryOptions { wayfile::QueryOptions::diskcp(it, options) }
fn QueryOptions_search_memory(it: wayfile::QueryOptions, bytes: u64) -> wayfile::QueryOptions { wayfile::QueryOptions::search_memory(it, bytes) }
fn QueryOptions_snap_distance(it: wayfile::QueryOptions, distance: f64) -> wayfile::QueryOptions { wayfile::QueryOptions::snap_distance(it, distance) }
fn QueryOptions_is_Clone(it: wayfile::QueryOptions) -> impl Clone { it }
fn QueryOptions_is_Debug(it: wayfile::QueryOptions) -> impl std::fmt::Debug { it }
fn QueryOptions_is_Default(it: wayfile::QueryOptions) -> impl Default { it }
fn QueryOptions_auto_traits(it: wayfile::QueryOptions) -> impl Sized + Send + Sync + Unpin { it }
fn Reach_nodes(it: &wayfile::Reach) -> impl Send + Sync + ExactSizeIterator<Item = (wayfile::Id, wayfile::Cost)> + DoubleEndedIterator { wayfile::Reach::nodes(it) }
fn Reach_isochrone<'it>(it: &'it wayfile::Reach) -> &'it [wayfile::Area] { wayfile::Reach::isochrone(it) }
fn Reach_is_Clone(it: wayfile::Reach) -> impl Clone { it }
fn Reach_is_Debug(it: wayfile::Reach) -> impl std::fmt::Debug { it }
fn Reach_auto_traits(it: wayfile::Reach) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn ReachOptions_new() -> wayfile::ReachOptions { wayfile::ReachOptions::new() }
fn ReachOptions_inbound(it: wayfile::ReachOptions, inbound: bool) -> wayfile::ReachOptions { wayfile::ReachOptions::inbound(it, inbound) }
fn ReachOptions_isochrone(it: wayfile::ReachOptions, isochrone: bool) -> wayfile::ReachOptions { wayfile::ReachOptions::isochrone(it, isochrone) }
fn ReachOptions_is_Clone(it: wayfile::ReachOptions) -> impl Clone { it }
fn ReachOptions_is_Debug(it: wayfile::ReachOptions) -> impl std::fmt::Debug { it }
fn ReachOptions_is_Default(it: wayfile::ReachOptions) -> impl Default { it }
fn ReachOptions_auto_traits(it: wayfile::ReachOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Restriction_forbid<I>(edges: impl IntoIterator<Item = I>) -> wayfile::Restriction where I: Into<wayfile::Id> { wayfile::Restriction::forbid::<I>(edges) }
fn Restriction_only<I>(edges: impl IntoIterator<Item = I>) -> wayfile::Restriction where I: Into<wayfile::Id> { wayfile::Restriction::only::<I>(edges) }
fn Restriction_at_node(it: wayfile::Restriction, node: impl Into<wayfile::Id>) -> wayfile::Restriction { wayfile::Restriction::at_node(it, node) }
fn Restriction_optional(it: wayfile::Restriction) -> wayfile::Restriction { wayfile::Restriction::optional(it) }
fn Restriction_is_Clone(it: wayfile::Restriction) -> impl Clone { it }
fn Restriction_is_Debug(it: wayfile::Restriction) -> impl std::fmt::Debug { it }
fn Restriction_auto_traits(it: wayfile::Restriction) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Result<T, E>(it: wayfile::Result<T, E>) -> std::result::Result<T, E> { it }
const fn RoadKinds_NONE() -> wayfile::RoadKinds { wayfile::RoadKinds::NONE }
const fn RoadKinds_TOLL() -> wayfile::RoadKinds { wayfile::RoadKinds::TOLL }
const fn RoadKinds_MOTORWAY() -> wayfile::RoadKinds { wayfile::RoadKinds::MOTORWAY }
const fn RoadKinds_FERRY() -> wayfile::RoadKinds { wayfile::RoadKinds::FERRY }
fn RoadKinds_intersects(it: wayfile::RoadKinds, other: wayfile::RoadKinds) -> bool { wayfile::RoadKinds::intersects(it, other) }
fn RoadKinds_names(it: wayfile::RoadKinds) -> impl Send + Sync + Iterator<Item = &'static str> { wayfile::RoadKinds::names(it) }
fn RoadKinds_is_Clone(it: wayfile::RoadKinds) -> impl Clone { it }
fn RoadKinds_is_Copy(it: wayfile::RoadKinds) -> impl Copy { it }
fn RoadKinds_is_Debug(it: wayfile::RoadKinds) -> impl std::fmt::Debug { it }
fn RoadKinds_is_Default(it: wayfile::RoadKinds) -> impl Default { it }
fn RoadKinds_is_PartialEq(it: wayfile::RoadKinds) -> impl PartialEq { it }
fn RoadKinds_is_Eq(it: wayfile::RoadKinds) -> impl Eq { it }
fn RoadKinds_is_BitOr(it: wayfile::RoadKinds) -> impl std::ops::BitOr<Output = wayfile::RoadKinds> { it }
fn RoadKinds_auto_traits(it: wayfile::RoadKinds) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Route_cost(it: &wayfile::Route) -> wayfile::Cost { wayfile::Route::cost(it) }
fn Route_nodes(it: &wayfile::Route) -> impl Send + Sync + ExactSizeIterator<Item = wayfile::Id> + DoubleEndedIterator { wayfile::Route::nodes(it) }
fn Route_edges(it: &wayfile::Route) -> impl Send + Sync + ExactSizeIterator<Item = wayfile::Id> + DoubleEndedIterator { wayfile::Route::edges(it) }
fn Route_departure(it: &wayfile::Route) -> Option<wayfile::Time> { wayfile::Route::departure(it) }
fn Route_arrival(it: &wayfile::Route) -> Option<wayfile::Time> { wayfile::Route::arrival(it) }
fn Route_times(it: &wayfile::Route) -> impl Send + Sync + Iterator<Item = wayfile::Time> { wayfile::Route::times(it) }
fn Route_snaps<'it>(it: &'it wayfile::Route) -> &'it [Option<wayfile::Snap>] { wayfile::Route::snaps(it) }
fn Route_is_Clone(it: wayfile::Route) -> impl Clone { it }
fn Route_is_Debug(it: wayfile::Route) -> impl std::fmt::Debug { it }
fn Route_auto_traits(it: wayfile::Route) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn SectionInfo_field_name(it: &wayfile::SectionInfo) -> *const String { &raw const it.name }
fn SectionInfo_field_version(it: &wayfile::SectionInfo) -> *const u32 { &raw const it.version }
fn SectionInfo_field_pages(it: &wayfile::SectionInfo) -> *const u64 { &raw const it.pages }
fn SectionInfo_field_bytes(it: &wayfile::SectionInfo) -> *const u64 { &raw const it.bytes }
fn SectionInfo_field_stale(it: &wayfile::SectionInfo) -> *const bool { &raw const it.stale }
fn SectionInfo_is_Clone(it: wayfile::SectionInfo) -> impl Clone { it }
fn SectionInfo_is_Debug(it: wayfile::SectionInfo) -> impl std::fmt::Debug { it }
fn SectionInfo_auto_traits(it: wayfile::SectionInfo) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Snap_field_point(it: &wayfile::Snap) -> *const wayfile::Point { &raw const it.point }
fn Snap_field_distance(it: &wayfile::Snap) -> *const f64 { &raw const it.distance }
fn Snap_is_Clone(it: wayfile::Snap) -> impl Clone { it }
fn Snap_is_Copy(it: wayfile::Snap) -> impl Copy { it }
fn Snap_is_Debug(it: wayfile::Snap) -> impl std::fmt::Debug { it }
fn Snap_is_PartialEq(it: wayfile::Snap) -> impl PartialEq { it }
fn Snap_auto_traits(it: wayfile::Snap) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Status_Ok() -> wayfile::Status { wayfile::Status::Ok }
fn Status_NoRoute() -> wayfile::Status { wayfile::Status::NoRoute }
fn Status_Failed() -> wayfile::Status { wayfile::Status::Failed }
fn Status_is_Clone(it: wayfile::Status) -> impl Clone { it }
fn Status_is_Copy(it: wayfile::Status) -> impl Copy { it }
fn Status_is_Debug(it: wayfile::Status) -> impl std::fmt::Debug { it }
fn Status_is_PartialEq(it: wayfile::Status) -> impl PartialEq { it }
fn Status_is_Eq(it: wayfile::Status) -> impl Eq { it }
fn Status_auto_traits(it: wayfile::Status) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn StoredPlace_field_id(it: &wayfile::StoredPlace) -> *const wayfile::Id { &raw const it.id }
fn StoredPlace_field_name(it: &wayfile::StoredPlace) -> *const String { &raw const it.name }
fn StoredPlace_field_at(it: &wayfile::StoredPlace) -> *const wayfile::Place { &raw const it.at }
fn StoredPlace_field_on_road(it: &wayfile::StoredPlace) -> *const Option<wayfile::Point> { &raw const it.on_road }
fn StoredPlace_is_Clone(it: wayfile::StoredPlace) -> impl Clone { it }
fn StoredPlace_is_Debug(it: wayfile::StoredPlace) -> impl std::fmt::Debug { it }
fn StoredPlace_is_PartialEq(it: wayfile::StoredPlace) -> impl PartialEq { it }
fn StoredPlace_auto_traits(it: wayfile::StoredPlace) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TableBands_departing<'own>(it: wayfile::TableBands<'own>, times: &[Option<wayfile::Time>]) -> wayfile::Result<wayfile::TableBands<'own>> { wayfile::TableBands::departing(it, times) }
fn TableBands_is_Iterator<'own>(it: wayfile::TableBands<'own>) -> impl Iterator<Item = std::result::Result<wayfile::CostTable, wayfile::Error>> { it }
fn TableBands_is_Debug<'own>(it: wayfile::TableBands<'own>) -> impl std::fmt::Debug { it }
fn TableBands_auto_traits<'a>(it: wayfile::TableBands<'a>) -> impl Sized + Send + Sync + Unpin { it }
fn Time_of_day(seconds: u32) -> wayfile::Time { wayfile::Time::of_day(seconds) }
fn Time_of_week(seconds: u32) -> wayfile::Time { wayfile::Time::of_week(seconds) }
fn Time_plus(it: wayfile::Time, seconds: impl Into<wayfile::Cost>) -> wayfile::Time { wayfile::Time::plus(it, seconds) }
fn Time_minus(it: wayfile::Time, seconds: impl Into<wayfile::Cost>) -> wayfile::Time { wayfile::Time::minus(it, seconds) }
fn Time_since(it: wayfile::Time, earlier: wayfile::Time) -> Option<wayfile::Cost> { wayfile::Time::since(it, earlier) }
fn Time_is_Clone(it: wayfile::Time) -> impl Clone { it }
fn Time_is_Copy(it: wayfile::Time) -> impl Copy { it }
fn Time_is_PartialEq(it: wayfile::Time) -> impl PartialEq { it }
fn Time_is_Eq(it: wayfile::Time) -> impl Eq { it }
fn Time_is_Hash(it: wayfile::Time) -> impl std::hash::Hash { it }
fn Time_is_FromStr(it: wayfile::Time) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn Time_is_Display(it: wayfile::Time) -> impl std::fmt::Display { it }
fn Time_is_Debug(it: wayfile::Time) -> impl std::fmt::Debug { it }
fn Time_auto_traits(it: wayfile::Time) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TimeBounds_field_least(it: &wayfile::TimeBounds) -> *const wayfile::Cost { &raw const it.least }
fn TimeBounds_field_greatest(it: &wayfile::TimeBounds) -> *const wayfile::Cost { &raw const it.greatest }
fn TimeBounds_is_Clone(it: wayfile::TimeBounds) -> impl Clone { it }
fn TimeBounds_is_Copy(it: wayfile::TimeBounds) -> impl Copy { it }
fn TimeBounds_is_Debug(it: wayfile::TimeBounds) -> impl std::fmt::Debug { it }
fn TimeBounds_is_PartialEq(it: wayfile::TimeBounds) -> impl PartialEq { it }
fn TimeBounds_is_Eq(it: wayfile::TimeBounds) -> impl Eq { it }
fn TimeBounds_auto_traits(it: wayfile::TimeBounds) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Trace_route<'it>(it: &'it wayfile::Trace) -> Option<&'it wayfile::Route> { wayfile::Trace::route(it) }
fn Trace_io<'it>(it: &'it wayfile::Trace) -> &'it wayfile::IoStats { wayfile::Trace::io(it) }
fn Trace_is_Clone(it: wayfile::Trace) -> impl Clone { it }
fn Trace_is_Debug(it: wayfile::Trace) -> impl std::fmt::Debug { it }
fn Trace_auto_traits(it: wayfile::Trace) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TrafficInfo_field_profiles(it: &wayfile::TrafficInfo) -> *const u64 { &raw const it.profiles }
fn TrafficInfo_field_shapes(it: &wayfile::TrafficInfo) -> *const u64 { &raw const it.shapes }
fn TrafficInfo_field_weekly(it: &wayfile::TrafficInfo) -> *const bool { &raw const it.weekly }
fn TrafficInfo_field_time_zone(it: &wayfile::TrafficInfo) -> *const Option<String> { &raw const it.time_zone }
fn TrafficInfo_is_Clone(it: wayfile::TrafficInfo) -> impl Clone { it }
fn TrafficInfo_is_Debug(it: wayfile::TrafficInfo) -> impl std::fmt::Debug { it }
fn TrafficInfo_auto_traits(it: wayfile::TrafficInfo) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TrafficLoad_add<'own>(it: &mut wayfile::TrafficLoad<'own>, times: &wayfile::TravelTimes) -> wayfile::Result<bool> { wayfile::TrafficLoad::add(it, times) }
fn TrafficLoad_finish<'own>(it: wayfile::TrafficLoad<'own>) -> wayfile::Result<wayfile::TrafficReport> { wayfile::TrafficLoad::finish(it) }
fn TrafficLoad_is_Debug<'own>(it: wayfile::TrafficLoad<'own>) -> impl std::fmt::Debug { it }
fn TrafficLoad_auto_traits<'a>(it: wayfile::TrafficLoad<'a>) -> impl Sized + Send + Sync + Unpin { it }
fn TrafficOptions_new() -> wayfile::TrafficOptions { wayfile::TrafficOptions::new() }
fn TrafficOptions_metric(it: wayfile::TrafficOptions, name: impl Into<String>) -> wayfile::TrafficOptions { wayfile::TrafficOptions::metric(it, name) }
fn TrafficOptions_time_zone(it: wayfile::TrafficOptions, name: impl Into<String>) -> wayfile::TrafficOptions { wayfile::TrafficOptions::time_zone(it, name) }
fn TrafficOptions_repair(it: wayfile::TrafficOptions, repair: bool) -> wayfile::TrafficOptions { wayfile::TrafficOptions::repair(it, repair) }
fn TrafficOptions_source(it: wayfile::TrafficOptions, file: impl Into<std::path::PathBuf>) -> wayfile::TrafficOptions { wayfile::TrafficOptions::source(it, file) }
fn TrafficOptions_is_Clone(it: wayfile::TrafficOptions) -> impl Clone { it }
fn TrafficOptions_is_Debug(it: wayfile::TrafficOptions) -> impl std::fmt::Debug { it }
fn TrafficOptions_is_Default(it: wayfile::TrafficOptions) -> impl Default { it }
fn TrafficOptions_auto_traits(it: wayfile::TrafficOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TrafficReport_field_profiles(it: &wayfile::TrafficReport) -> *const u64 { &raw const it.profiles }
fn TrafficReport_field_shapes(it: &wayfile::TrafficReport) -> *const u64 { &raw const it.shapes }
fn TrafficReport_field_repaired(it: &wayfile::TrafficReport) -> *const u64 { &raw const it.repaired }
fn TrafficReport_field_weekly(it: &wayfile::TrafficReport) -> *const bool { &raw const it.weekly }
fn TrafficReport_is_Clone(it: wayfile::TrafficReport) -> impl Clone { it }
fn TrafficReport_is_Debug(it: wayfile::TrafficReport) -> impl std::fmt::Debug { it }
fn TrafficReport_is_Default(it: wayfile::TrafficReport) -> impl Default { it }
fn TrafficReport_auto_traits(it: wayfile::TrafficReport) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn TravelTimes_edge(id: impl Into<wayfile::Id>) -> wayfile::TravelTimes { wayfile::TravelTimes::edge(id) }
fn TravelTimes_between(source: impl Into<wayfile::Id>, target: impl Into<wayfile::Id>) -> wayfile::TravelTimes { wayfile::TravelTimes::between(source, target) }
fn TravelTimes_segment(from: i64, to: i64) -> wayfile::TravelTimes { wayfile::TravelTimes::segment(from, to) }
fn TravelTimes_forward(it: wayfile::TravelTimes) -> wayfile::TravelTimes { wayfile::TravelTimes::forward(it) }
fn TravelTimes_backward(it: wayfile::TravelTimes) -> wayfile::TravelTimes { wayfile::TravelTimes::backward(it) }
fn TravelTimes_seconds(it: wayfile::TravelTimes, time: wayfile::Time, seconds: impl Into<wayfile::Cost>) -> wayfile::TravelTimes { wayfile::TravelTimes::seconds(it, time, seconds) }
fn TravelTimes_speed(it: wayfile::TravelTimes, time: wayfile::Time, speed: f64) -> wayfile::TravelTimes { wayfile::TravelTimes::speed(it, time, speed) }
fn TravelTimes_line(it: wayfile::TravelTimes, line: u64) -> wayfile::TravelTimes { wayfile::TravelTimes::line(it, line) }
fn TravelTimes_is_Clone(it: wayfile::TravelTimes) -> impl Clone { it }
fn TravelTimes_is_Debug(it: wayfile::TravelTimes) -> impl std::fmt::Debug { it }
fn TravelTimes_is_PartialEq(it: wayfile::TravelTimes) -> impl PartialEq { it }
fn TravelTimes_auto_traits(it: wayfile::TravelTimes) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Trip_new(from: impl Into<wayfile::Place>, to: impl Into<wayfile::Place>) -> wayfile::Trip { wayfile::Trip::new(from, to) }
fn Trip_at(it: wayfile::Trip, when: wayfile::When) -> wayfile::Trip { wayfile::Trip::at(it, when) }
fn Trip_when(it: &wayfile::Trip) -> Option<wayfile::When> { wayfile::Trip::when(it) }
fn Trip_stops<'it>(it: &'it wayfile::Trip) -> &'it [wayfile::Place; 2] { wayfile::Trip::stops(it) }
fn Trip_is_Clone(it: wayfile::Trip) -> impl Clone { it }
fn Trip_is_Debug(it: wayfile::Trip) -> impl std::fmt::Debug { it }
fn Trip_is_PartialEq(it: wayfile::Trip) -> impl PartialEq { it }
fn Trip_auto_traits(it: wayfile::Trip) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn When_Depart() -> fn(wayfile::Time) -> wayfile::When { wayfile::When::Depart }
fn When_Arrive() -> fn(wayfile::Time) -> wayfile::When { wayfile::When::Arrive }
fn When_is_Clone(it: wayfile::When) -> impl Clone { it }
fn When_is_Copy(it: wayfile::When) -> impl Copy { it }
fn When_is_Debug(it: wayfile::When) -> impl std::fmt::Debug { it }
fn When_is_PartialEq(it: wayfile::When) -> impl PartialEq { it }
fn When_is_Eq(it: wayfile::When) -> impl Eq { it }
fn When_is_Hash(it: wayfile::When) -> impl std::hash::Hash { it }
fn When_auto_traits(it: wayfile::When) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn WriteOptions_new() -> wayfile::WriteOptions { wayfile::WriteOptions::new() }
fn WriteOptions_wait(it: wayfile::WriteOptions, time: std::time::Duration) -> wayfile::WriteOptions { wayfile::WriteOptions::wait(it, time) }
fn WriteOptions_memory(it: wayfile::WriteOptions, bytes: u64) -> wayfile::WriteOptions { wayfile::WriteOptions::memory(it, bytes) }
fn WriteOptions_threads(it: wayfile::WriteOptions, threads: usize) -> wayfile::WriteOptions { wayfile::WriteOptions::threads(it, threads) }
fn WriteOptions_temp_dir(it: wayfile::WriteOptions, folder: impl Into<std::path::PathBuf>) -> wayfile::WriteOptions { wayfile::WriteOptions::temp_dir(it, folder) }
fn WriteOptions_open(it: &wayfile::WriteOptions, path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::Writer> { wayfile::WriteOptions::open(it, path) }
fn WriteOptions_compact(it: &wayfile::WriteOptions, path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::CompactReport> { wayfile::WriteOptions::compact(it, path) }
fn WriteOptions_is_Clone(it: wayfile::WriteOptions) -> impl Clone { it }
fn WriteOptions_is_Debug(it: wayfile::WriteOptions) -> impl std::fmt::Debug { it }
fn WriteOptions_is_Default(it: wayfile::WriteOptions) -> impl Default { it }
fn WriteOptions_auto_traits(it: wayfile::WriteOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Writer_edit_places<'it>(it: &'it mut wayfile::Writer, set: &str) -> wayfile::Result<wayfile::PlaceEditor<'it>> { wayfile::Writer::edit_places(it, set) }
fn Writer_remove_place_set(it: &mut wayfile::Writer, set: &str) -> wayfile::Result<()> { wayfile::Writer::remove_place_set(it, set) }
fn Writer_build_bsdm(it: &mut wayfile::Writer, metric: &str) -> wayfile::Result<()> { wayfile::Writer::build_bsdm(it, metric) }
fn Writer_build_xhop(it: &mut wayfile::Writer, metric: &str, hops: u8) -> wayfile::Result<()> { wayfile::Writer::build_xhop(it, metric, hops) }
fn Writer_load_traffic<'it>(it: &'it mut wayfile::Writer, options: &wayfile::TrafficOptions) -> wayfile::Result<wayfile::TrafficLoad<'it>> { wayfile::Writer::load_traffic(it, options) }
fn Writer_remove_traffic(it: &mut wayfile::Writer, metric: &str) -> wayfile::Result<bool> { wayfile::Writer::remove_traffic(it, metric) }
fn Writer_build_labels(it: &mut wayfile::Writer, metric: &str) -> wayfile::Result<()> { wayfile::Writer::build_labels(it, metric) }
fn Writer_open(path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::Writer> { wayfile::Writer::open(path) }
fn Writer_warnings(it: &wayfile::Writer) -> Vec<String> { wayfile::Writer::warnings(it) }
fn Writer_metrics(it: &wayfile::Writer) -> Vec<String> { wayfile::Writer::metrics(it) }
fn Writer_change(it: &mut wayfile::Writer, change: &wayfile::Change) -> wayfile::Result<bool> { wayfile::Writer::change(it, change) }
fn Writer_change_metric(it: &mut wayfile::Writer, metric: &str, change: &wayfile::Change) -> wayfile::Result<bool> { wayfile::Writer::change_metric(it, metric, change) }
fn Writer_reset_metric(it: &mut wayfile::Writer, metric: &str) -> wayfile::Result<()> { wayfile::Writer::reset_metric(it, metric) }
fn Writer_add_metric(it: &mut wayfile::Writer, name: &str, base: &str, constraints: &wayfile::Constraints) -> wayfile::Result<()> { wayfile::Writer::add_metric(it, name, base, constraints) }
fn Writer_add_frozen_metric(it: &mut wayfile::Writer, name: &str, base: &str, constraints: &wayfile::Constraints) -> wayfile::Result<()> { wayfile::Writer::add_frozen_metric(it, name, base, constraints) }
fn Writer_remove_metric(it: &mut wayfile::Writer, name: &str) -> wayfile::Result<()> { wayfile::Writer::remove_metric(it, name) }
fn Writer_commit(it: wayfile::Writer) -> wayfile::Result<wayfile::CommitReport> { wayfile::Writer::commit(it) }
fn Writer_is_Debug(it: wayfile::Writer) -> impl std::fmt::Debug { it }
fn Writer_auto_traits(it: wayfile::Writer) -> impl Sized + Send + Sync + Unpin { it }
fn parse_size(text: &str) -> wayfile::Result<u64> { wayfile::parse_size(text) }
fn sample_City_new() -> wayfile::sample::City { wayfile::sample::City::new() }
fn sample_City_home(it: &wayfile::sample::City) -> wayfile::Point { wayfile::sample::City::home(it) }
fn sample_City_work(it: &wayfile::sample::City) -> wayfile::Point { wayfile::sample::City::work(it) }
fn sample_City_build(it: &wayfile::sample::City, path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::BuildReport> { wayfile::sample::City::build(it, path) }
fn sample_City_feed(it: &wayfile::sample::City, loader: &mut wayfile::Loader) -> wayfile::Result<()> { wayfile::sample::City::feed(it, loader) }
fn sample_City_picture(it: &wayfile::sample::City) -> wayfile::Picture { wayfile::sample::City::picture(it) }
fn sample_City_is_Default(it: wayfile::sample::City) -> impl Default { it }
fn sample_City_is_Debug(it: wayfile::sample::City) -> impl std::fmt::Debug { it }
fn sample_City_auto_traits(it: wayfile::sample::City) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn sample_village(path: impl AsRef<std::path::Path>) -> wayfile::Result<wayfile::Database> { wayfile::sample::village(path) }

#[cfg(feature = "import")]
mod import {
fn Import_new(network: impl Into<std::path::PathBuf>) -> wayfile::Import { wayfile::Import::new(network) }
fn Import_profile(it: wayfile::Import, profile: wayfile::Profile) -> wayfile::Import { wayfile::Import::profile(it, profile) }
fn Import_nodes(it: wayfile::Import, file: impl Into<std::path::PathBuf>) -> wayfile::Import { wayfile::Import::nodes(it, file) }
fn Import_metric(it: wayfile::Import, name: impl Into<String>, file: impl Into<std::path::PathBuf>) -> wayfile::Import { wayfile::Import::metric(it, name, file) }
fn Import_restrictions(it: wayfile::Import, file: impl Into<std::path::PathBuf>) -> wayfile::Import { wayfile::Import::restrictions(it, file) }
fn Import_coordinates(it: wayfile::Import, coordinates: wayfile::Coordinates) -> wayfile::Import { wayfile::Import::coordinates(it, coordinates) }
fn Import_tables(it: wayfile::Import, options: wayfile::import::TableOptions) -> wayfile::Import { wayfile::Import::tables(it, options) }
fn Import_build(it: &wayfile::Import, output: impl AsRef<std::path::Path>, options: &wayfile::BuildOptions) -> wayfile::Result<wayfile::BuildReport> { wayfile::Import::build(it, output, options) }
fn Import_is_Clone(it: wayfile::Import) -> impl Clone { it }
fn Import_is_Debug(it: wayfile::Import) -> impl std::fmt::Debug { it }
fn Import_auto_traits(it: wayfile::Import) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn Profile_Car() -> wayfile::Profile { wayfile::Profile::Car }
fn Profile_Bike() -> wayfile::Profile { wayfile::Profile::Bike }
fn Profile_Foot() -> wayfile::Profile { wayfile::Profile::Foot }
fn Profile_is_Clone(it: wayfile::Profile) -> impl Clone { it }
fn Profile_is_Copy(it: wayfile::Profile) -> impl Copy { it }
fn Profile_is_Debug(it: wayfile::Profile) -> impl std::fmt::Debug { it }
fn Profile_is_Default(it: wayfile::Profile) -> impl Default { it }
fn Profile_is_PartialEq(it: wayfile::Profile) -> impl PartialEq { it }
fn Profile_is_Eq(it: wayfile::Profile) -> impl Eq { it }
fn Profile_is_Display(it: wayfile::Profile) -> impl std::fmt::Display { it }
fn Profile_is_FromStr(it: wayfile::Profile) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn Profile_auto_traits(it: wayfile::Profile) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_ChangeTable_open(path: impl AsRef<std::path::Path>, options: &wayfile::import::TableOptions) -> wayfile::Result<wayfile::import::ChangeTable> { wayfile::import::ChangeTable::open(path, options) }
fn import_ChangeTable_notes(it: &wayfile::import::ChangeTable) -> Vec<String> { wayfile::import::ChangeTable::notes(it) }
fn import_ChangeTable_is_Debug(it: wayfile::import::ChangeTable) -> impl std::fmt::Debug { it }
fn import_ChangeTable_is_Iterator(it: wayfile::import::ChangeTable) -> impl Iterator<Item = std::result::Result<(u64, wayfile::Change), wayfile::Error>> { it }
fn import_ChangeTable_auto_traits(it: wayfile::import::ChangeTable) -> impl Sized + Send + Unpin { it }
fn import_DecimalMark_Point() -> wayfile::import::DecimalMark { wayfile::import::DecimalMark::Point }
fn import_DecimalMark_Comma() -> wayfile::import::DecimalMark { wayfile::import::DecimalMark::Comma }
fn import_DecimalMark_is_Clone(it: wayfile::import::DecimalMark) -> impl Clone { it }
fn import_DecimalMark_is_Copy(it: wayfile::import::DecimalMark) -> impl Copy { it }
fn import_DecimalMark_is_Debug(it: wayfile::import::DecimalMark) -> impl std::fmt::Debug { it }
fn import_DecimalMark_is_PartialEq(it: wayfile::import::DecimalMark) -> impl PartialEq { it }
fn import_DecimalMark_is_Eq(it: wayfile::import::DecimalMark) -> impl Eq { it }
fn import_DecimalMark_auto_traits(it: wayfile::import::DecimalMark) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_Import_auto_traits(it: wayfile::import::Import) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_PlaceFile_new(path: impl Into<std::path::PathBuf>) -> wayfile::import::PlaceFile { wayfile::import::PlaceFile::new(path) }
fn import_PlaceFile_tables(it: wayfile::import::PlaceFile, options: wayfile::import::TableOptions) -> wayfile::import::PlaceFile { wayfile::import::PlaceFile::tables(it, options) }
fn import_PlaceFile_tag(it: wayfile::import::PlaceFile, tag: wayfile::import::Tag) -> wayfile::import::PlaceFile { wayfile::import::PlaceFile::tag(it, tag) }
fn import_PlaceFile_check(it: &wayfile::import::PlaceFile) -> wayfile::Result<()> { wayfile::import::PlaceFile::check(it) }
fn import_PlaceFile_read_into(it: &wayfile::import::PlaceFile, editor: &mut wayfile::PlaceEditor<'_>) -> wayfile::Result<wayfile::import::PlacesRead> { wayfile::import::PlaceFile::read_into(it, editor) }
fn import_PlaceFile_is_Clone(it: wayfile::import::PlaceFile) -> impl Clone { it }
fn import_PlaceFile_is_Debug(it: wayfile::import::PlaceFile) -> impl std::fmt::Debug { it }
fn import_PlaceFile_auto_traits(it: wayfile::import::PlaceFile) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_PlacesRead_field_taken(it: &wayfile::import::PlacesRead) -> *const u64 { &raw const it.taken }
fn import_PlacesRead_field_left_out(it: &wayfile::import::PlacesRead) -> *const u64 { &raw const it.left_out }
fn import_PlacesRead_field_reasons(it: &wayfile::import::PlacesRead) -> *const Vec<String> { &raw const it.reasons }
fn import_PlacesRead_field_notes(it: &wayfile::import::PlacesRead) -> *const Vec<String> { &raw const it.notes }
fn import_PlacesRead_is_Clone(it: wayfile::import::PlacesRead) -> impl Clone { it }
fn import_PlacesRead_is_Debug(it: wayfile::import::PlacesRead) -> impl std::fmt::Debug { it }
fn import_PlacesRead_is_Default(it: wayfile::import::PlacesRead) -> impl Default { it }
fn import_PlacesRead_auto_traits(it: wayfile::import::PlacesRead) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_Profile_Car() -> wayfile::import::Profile { wayfile::import::Profile::Car }
fn import_Profile_Bike() -> wayfile::import::Profile { wayfile::import::Profile::Bike }
fn import_Profile_Foot() -> wayfile::import::Profile { wayfile::import::Profile::Foot }
fn import_Profile_auto_traits(it: wayfile::import::Profile) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_TableOptions_new() -> wayfile::import::TableOptions { wayfile::import::TableOptions::new() }
fn import_TableOptions_encoding(it: wayfile::import::TableOptions, name: impl Into<String>) -> wayfile::import::TableOptions { wayfile::import::TableOptions::encoding(it, name) }
fn import_TableOptions_decimal_mark(it: wayfile::import::TableOptions, mark: wayfile::import::DecimalMark) -> wayfile::import::TableOptions { wayfile::import::TableOptions::decimal_mark(it, mark) }
fn import_TableOptions_column(it: wayfile::import::TableOptions, name: impl Into<String>, heading: impl Into<String>) -> wayfile::import::TableOptions { wayfile::import::TableOptions::column(it, name, heading) }
fn import_TableOptions_is_Clone(it: wayfile::import::TableOptions) -> impl Clone { it }
fn import_TableOptions_is_Debug(it: wayfile::import::TableOptions) -> impl std::fmt::Debug { it }
fn import_TableOptions_is_Default(it: wayfile::import::TableOptions) -> impl Default { it }
fn import_TableOptions_auto_traits(it: wayfile::import::TableOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_Tag_is_Clone(it: wayfile::import::Tag) -> impl Clone { it }
fn import_Tag_is_Debug(it: wayfile::import::Tag) -> impl std::fmt::Debug { it }
fn import_Tag_is_PartialEq(it: wayfile::import::Tag) -> impl PartialEq { it }
fn import_Tag_is_Eq(it: wayfile::import::Tag) -> impl Eq { it }
fn import_Tag_is_FromStr(it: wayfile::import::Tag) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn import_Tag_auto_traits(it: wayfile::import::Tag) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_TrafficTable_open(path: impl AsRef<std::path::Path>, options: &wayfile::import::TableOptions, unit: Option<wayfile::import::TrafficUnit>) -> wayfile::Result<wayfile::import::TrafficTable> { wayfile::import::TrafficTable::open(path, options, unit) }
fn import_TrafficTable_notes(it: &wayfile::import::TrafficTable) -> Vec<String> { wayfile::import::TrafficTable::notes(it) }
fn import_TrafficTable_is_Debug(it: wayfile::import::TrafficTable) -> impl std::fmt::Debug { it }
fn import_TrafficTable_is_Iterator(it: wayfile::import::TrafficTable) -> impl Iterator<Item = std::result::Result<(u64, wayfile::TravelTimes), wayfile::Error>> { it }
fn import_TrafficTable_auto_traits(it: wayfile::import::TrafficTable) -> impl Sized + Send + Unpin { it }
fn import_TrafficUnit_Seconds() -> wayfile::import::TrafficUnit { wayfile::import::TrafficUnit::Seconds }
fn import_TrafficUnit_Speed() -> wayfile::import::TrafficUnit { wayfile::import::TrafficUnit::Speed }
fn import_TrafficUnit_is_Clone(it: wayfile::import::TrafficUnit) -> impl Clone { it }
fn import_TrafficUnit_is_Copy(it: wayfile::import::TrafficUnit) -> impl Copy { it }
fn import_TrafficUnit_is_Debug(it: wayfile::import::TrafficUnit) -> impl std::fmt::Debug { it }
fn import_TrafficUnit_is_PartialEq(it: wayfile::import::TrafficUnit) -> impl PartialEq { it }
fn import_TrafficUnit_is_Eq(it: wayfile::import::TrafficUnit) -> impl Eq { it }
fn import_TrafficUnit_auto_traits(it: wayfile::import::TrafficUnit) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn import_read_areas(path: impl AsRef<std::path::Path>) -> wayfile::Result<Vec<wayfile::Area>> { wayfile::import::read_areas(path) }
}

#[cfg(feature = "remote")]
mod remote {
fn Query_nearest_by_service(it: &mut wayfile::Query, set: &str, users: &[wayfile::remote::User], options: &wayfile::remote::ServiceOptions, client: &wayfile::remote::Client) -> wayfile::Result<wayfile::remote::Estimates> { wayfile::Query::nearest_by_service(it, set, users, options, client) }
fn remote_Client_new(service: impl wayfile::remote::Service + 'static, options: &wayfile::remote::ClientOptions) -> wayfile::Result<wayfile::remote::Client> { wayfile::remote::Client::new(service, options) }
fn remote_Client_route(it: &wayfile::remote::Client, request: &wayfile::remote::Request) -> wayfile::Result<wayfile::remote::Reply> { wayfile::remote::Client::route(it, request) }
fn remote_Client_requests_today(it: &wayfile::remote::Client) -> Option<u64> { wayfile::remote::Client::requests_today(it) }
fn remote_Client_is_Debug(it: wayfile::remote::Client) -> impl std::fmt::Debug { it }
fn remote_Client_auto_traits(it: wayfile::remote::Client) -> impl Sized + Send + Sync + Unpin { it }
fn remote_ClientOptions_new() -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::new() }
fn remote_ClientOptions_retries(it: wayfile::remote::ClientOptions, retries: u32) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::retries(it, retries) }
fn remote_ClientOptions_back_off(it: wayfile::remote::ClientOptions, wait: std::time::Duration) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::back_off(it, wait) }
fn remote_ClientOptions_longest_wait(it: wayfile::remote::ClientOptions, wait: std::time::Duration) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::longest_wait(it, wait) }
fn remote_ClientOptions_state(it: wayfile::remote::ClientOptions, folder: impl Into<std::path::PathBuf>) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::state(it, folder) }
fn remote_ClientOptions_daily_quota(it: wayfile::remote::ClientOptions, requests: u64) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::daily_quota(it, requests) }
fn remote_ClientOptions_cache(it: wayfile::remote::ClientOptions, lifetime: std::time::Duration) -> wayfile::remote::ClientOptions { wayfile::remote::ClientOptions::cache(it, lifetime) }
fn remote_ClientOptions_is_Clone(it: wayfile::remote::ClientOptions) -> impl Clone { it }
fn remote_ClientOptions_is_Debug(it: wayfile::remote::ClientOptions) -> impl std::fmt::Debug { it }
fn remote_ClientOptions_is_Default(it: wayfile::remote::ClientOptions) -> impl Default { it }
fn remote_ClientOptions_auto_traits(it: wayfile::remote::ClientOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Directions_new(seconds: f64, points: Vec<wayfile::Point>) -> wayfile::remote::Directions { wayfile::remote::Directions::new(seconds, points) }
fn remote_Directions_with_segments(it: wayfile::remote::Directions, segment_seconds: Vec<f64>) -> wayfile::remote::Directions { wayfile::remote::Directions::with_segments(it, segment_seconds) }
fn remote_Directions_seconds(it: &wayfile::remote::Directions) -> f64 { wayfile::remote::Directions::seconds(it) }
fn remote_Directions_is_Clone(it: wayfile::remote::Directions) -> impl Clone { it }
fn remote_Directions_is_Debug(it: wayfile::remote::Directions) -> impl std::fmt::Debug { it }
fn remote_Directions_is_PartialEq(it: wayfile::remote::Directions) -> impl PartialEq { it }
fn remote_Directions_auto_traits(it: wayfile::remote::Directions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Estimate_field_id(it: &wayfile::remote::Estimate) -> *const wayfile::Id { &raw const it.id }
fn remote_Estimate_field_name(it: &wayfile::remote::Estimate) -> *const String { &raw const it.name }
fn remote_Estimate_field_point(it: &wayfile::remote::Estimate) -> *const wayfile::Point { &raw const it.point }
fn remote_Estimate_field_cost(it: &wayfile::remote::Estimate) -> *const wayfile::Cost { &raw const it.cost }
fn remote_Estimate_is_Clone(it: wayfile::remote::Estimate) -> impl Clone { it }
fn remote_Estimate_is_Debug(it: wayfile::remote::Estimate) -> impl std::fmt::Debug { it }
fn remote_Estimate_is_PartialEq(it: wayfile::remote::Estimate) -> impl PartialEq { it }
fn remote_Estimate_auto_traits(it: wayfile::remote::Estimate) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Estimates_field_answers(it: &wayfile::remote::Estimates) -> *const Vec<wayfile::Result<Vec<wayfile::remote::Estimate>>> { &raw const it.answers }
fn remote_Estimates_field_stopped(it: &wayfile::remote::Estimates) -> *const Option<wayfile::Error> { &raw const it.stopped }
fn remote_Estimates_field_usage(it: &wayfile::remote::Estimates) -> *const wayfile::remote::Usage { &raw const it.usage }
fn remote_Estimates_field_origins(it: &wayfile::remote::Estimates) -> *const u64 { &raw const it.origins }
fn remote_Estimates_field_too_fast(it: &wayfile::remote::Estimates) -> *const u64 { &raw const it.too_fast }
fn remote_Estimates_is_Debug(it: wayfile::remote::Estimates) -> impl std::fmt::Debug { it }
fn remote_Estimates_is_Default(it: wayfile::remote::Estimates) -> impl Default { it }
fn remote_Estimates_auto_traits(it: wayfile::remote::Estimates) -> impl Sized + Send + Sync + Unpin { it }
fn remote_Fault_passing(cause: impl Into<String>) -> wayfile::remote::Fault { wayfile::remote::Fault::passing(cause) }
fn remote_Fault_lasting(cause: impl Into<String>) -> wayfile::remote::Fault { wayfile::remote::Fault::lasting(cause) }
fn remote_Fault_retry_after(it: wayfile::remote::Fault, wait: std::time::Duration) -> wayfile::remote::Fault { wayfile::remote::Fault::retry_after(it, wait) }
fn remote_Fault_is_Clone(it: wayfile::remote::Fault) -> impl Clone { it }
fn remote_Fault_is_Debug(it: wayfile::remote::Fault) -> impl std::fmt::Debug { it }
fn remote_Fault_is_Display(it: wayfile::remote::Fault) -> impl std::fmt::Display { it }
fn remote_Fault_is_Error(it: wayfile::remote::Fault) -> impl std::error::Error { it }
fn remote_Fault_auto_traits(it: wayfile::remote::Fault) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Osrm_new(url: &str) -> wayfile::Result<wayfile::remote::Osrm> { wayfile::remote::Osrm::new(url) }
fn remote_Osrm_timeout(it: wayfile::remote::Osrm, timeout: std::time::Duration) -> wayfile::remote::Osrm { wayfile::remote::Osrm::timeout(it, timeout) }
fn remote_Osrm_radius(it: wayfile::remote::Osrm, metres: u32) -> wayfile::remote::Osrm { wayfile::remote::Osrm::radius(it, metres) }
fn remote_Osrm_is_remote_Service(it: wayfile::remote::Osrm) -> impl wayfile::remote::Service { it }
fn remote_Osrm_is_Debug(it: wayfile::remote::Osrm) -> impl std::fmt::Debug { it }
fn remote_Osrm_auto_traits(it: wayfile::remote::Osrm) -> impl Sized + Send + Sync + Unpin { it }
fn remote_Reply_Route() -> fn(wayfile::remote::Directions) -> wayfile::remote::Reply { wayfile::remote::Reply::Route }
fn remote_Reply_NoRoute() -> wayfile::remote::Reply { wayfile::remote::Reply::NoRoute }
fn remote_Reply_NoStart() -> wayfile::remote::Reply { wayfile::remote::Reply::NoStart }
fn remote_Reply_is_Clone(it: wayfile::remote::Reply) -> impl Clone { it }
fn remote_Reply_is_Debug(it: wayfile::remote::Reply) -> impl std::fmt::Debug { it }
fn remote_Reply_is_PartialEq(it: wayfile::remote::Reply) -> impl PartialEq { it }
fn remote_Reply_auto_traits(it: wayfile::remote::Reply) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Request_field_from(it: &wayfile::remote::Request) -> *const wayfile::Point { &raw const it.from }
fn remote_Request_field_heading(it: &wayfile::remote::Request) -> *const Option<u16> { &raw const it.heading }
fn remote_Request_field_to(it: &wayfile::remote::Request) -> *const wayfile::Point { &raw const it.to }
fn remote_Request_new(from: wayfile::Point, to: wayfile::Point) -> wayfile::remote::Request { wayfile::remote::Request::new(from, to) }
fn remote_Request_is_Clone(it: wayfile::remote::Request) -> impl Clone { it }
fn remote_Request_is_Copy(it: wayfile::remote::Request) -> impl Copy { it }
fn remote_Request_is_Debug(it: wayfile::remote::Request) -> impl std::fmt::Debug { it }
fn remote_Request_is_PartialEq(it: wayfile::remote::Request) -> impl PartialEq { it }
fn remote_Request_auto_traits(it: wayfile::remote::Request) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Service_name<'it>(it: &'it HostService) -> &'it str { wayfile::remote::Service::name(it) }
fn remote_Service_route(it: &HostService, request: &wayfile::remote::Request) -> std::result::Result<wayfile::remote::Reply, wayfile::remote::Fault> { wayfile::remote::Service::route(it, request) }
fn remote_Service_identity<'it>(it: &'it HostService) -> &'it str { wayfile::remote::Service::identity(it) }
struct HostService; impl wayfile::remote::Service for HostService { fn name(self: &HostService) -> &str { loop {} } fn route(self: &HostService, request: &wayfile::remote::Request) -> std::result::Result<wayfile::remote::Reply, wayfile::remote::Fault> { loop {} } }
fn remote_Service_bounds(it: impl wayfile::remote::Service) -> impl Send + Sync { it }
fn remote_Service_object(it: &HostService) -> &dyn wayfile::remote::Service { it }
fn remote_ServiceOptions_new(k: usize) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::new(k) }
fn remote_ServiceOptions_within(it: wayfile::remote::ServiceOptions, seconds: impl Into<wayfile::Cost>) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::within(it, seconds) }
fn remote_ServiceOptions_strategy(it: wayfile::remote::ServiceOptions, strategy: wayfile::remote::Strategy) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::strategy(it, strategy) }
fn remote_ServiceOptions_top_speed(it: wayfile::remote::ServiceOptions, kilometres_per_hour: f64) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::top_speed(it, kilometres_per_hour) }
fn remote_ServiceOptions_group_users(it: wayfile::remote::ServiceOptions, group: bool) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::group_users(it, group) }
fn remote_ServiceOptions_threads(it: wayfile::remote::ServiceOptions, threads: usize) -> wayfile::remote::ServiceOptions { wayfile::remote::ServiceOptions::threads(it, threads) }
fn remote_ServiceOptions_is_Clone(it: wayfile::remote::ServiceOptions) -> impl Clone { it }
fn remote_ServiceOptions_is_Debug(it: wayfile::remote::ServiceOptions) -> impl std::fmt::Debug { it }
fn remote_ServiceOptions_auto_traits(it: wayfile::remote::ServiceOptions) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Strategy_Basic() -> wayfile::remote::Strategy { wayfile::remote::Strategy::Basic }
fn remote_Strategy_Pruned() -> wayfile::remote::Strategy { wayfile::remote::Strategy::Pruned }
fn remote_Strategy_NearestIn() -> wayfile::remote::Strategy { wayfile::remote::Strategy::NearestIn }
fn remote_Strategy_MinIn() -> wayfile::remote::Strategy { wayfile::remote::Strategy::MinIn }
fn remote_Strategy_is_Clone(it: wayfile::remote::Strategy) -> impl Clone { it }
fn remote_Strategy_is_Copy(it: wayfile::remote::Strategy) -> impl Copy { it }
fn remote_Strategy_is_Debug(it: wayfile::remote::Strategy) -> impl std::fmt::Debug { it }
fn remote_Strategy_is_Default(it: wayfile::remote::Strategy) -> impl Default { it }
fn remote_Strategy_is_PartialEq(it: wayfile::remote::Strategy) -> impl PartialEq { it }
fn remote_Strategy_is_Eq(it: wayfile::remote::Strategy) -> impl Eq { it }
fn remote_Strategy_is_FromStr(it: wayfile::remote::Strategy) -> impl std::str::FromStr<Err = wayfile::Error> { it }
fn remote_Strategy_is_Display(it: wayfile::remote::Strategy) -> impl std::fmt::Display { it }
fn remote_Strategy_auto_traits(it: wayfile::remote::Strategy) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_Usage_field_requests(it: &wayfile::remote::Usage) -> *const u64 { &raw const it.requests }
fn remote_Usage_field_retries(it: &wayfile::remote::Usage) -> *const u64 { &raw const it.retries }
fn remote_Usage_field_cached(it: &wayfile::remote::Usage) -> *const u64 { &raw const it.cached }
fn remote_Usage_is_Clone(it: wayfile::remote::Usage) -> impl Clone { it }
fn remote_Usage_is_Copy(it: wayfile::remote::Usage) -> impl Copy { it }
fn remote_Usage_is_Debug(it: wayfile::remote::Usage) -> impl std::fmt::Debug { it }
fn remote_Usage_is_Default(it: wayfile::remote::Usage) -> impl Default { it }
fn remote_Usage_is_PartialEq(it: wayfile::remote::Usage) -> impl PartialEq { it }
fn remote_Usage_is_Eq(it: wayfile::remote::Usage) -> impl Eq { it }
fn remote_Usage_auto_traits(it: wayfile::remote::Usage) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
fn remote_User_at(place: impl Into<wayfile::Place>) -> wayfile::remote::User { wayfile::remote::User::at(place) }
fn remote_User_heading(it: wayfile::remote::User, degrees: f64) -> wayfile::remote::User { wayfile::remote::User::heading(it, degrees) }
fn remote_User_is_Clone(it: wayfile::remote::User) -> impl Clone { it }
fn remote_User_is_Debug(it: wayfile::remote::User) -> impl std::fmt::Debug { it }
fn remote_User_is_PartialEq(it: wayfile::remote::User) -> impl PartialEq { it }
fn remote_User_is_From_T<T>(it: wayfile::remote::User) -> impl From<T> where T: Into<wayfile::Place> { it }
fn remote_User_auto_traits(it: wayfile::remote::User) -> impl Sized + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe { it }
}
