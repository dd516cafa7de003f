//! Dividing a chunk's edges in two, again and again, by inertial flow.

use rustc_hash::FxHashSet;

use super::adjacency::Adjacency;
use super::cut::{DIRECTIONS, Side, minimum_cuts, project};
use super::edge_cut::Capacities;
use super::embed::{Trust, embed};
use crate::graph::{Cell, MAX_ARCS, MAX_VERTICES};
use crate::parallel;

/// The most vertices in a leaf of several links, where a split node counts as one.
/// Larger leaves have longer rows; smaller ones make
/// a path cross more of them.
const LEAF_VERTICES: usize = 96;

/// Levels are merged into one region while it has no more vertices than this, or than this share of
/// what the top level has alone. Each level costs a query some cache misses whatever its size, and
/// merging so far takes hardly more space.
const MERGED_VERTICES: usize = 96;
const MERGED_PERCENT: usize = 170;
const MERGED_CHILDREN: usize = 32;

/// With turns a merged region takes much more space, and measured no quicker, so fewer are merged.
const MERGED_VERTICES_WITH_TURNS: usize = 60;
const MERGED_PERCENT_WITH_TURNS: usize = 140;

/// Larger regions are left as they are, since their time is cubic and a level's overhead no longer counts.
const LARGEST_MERGED: usize = 256;

/// The cut of a smaller piece says little about its positions.
const FEWEST_JUDGED: usize = 500;

/// Positions are given up once their cut is this many times as dense as that of stand-ins.
const USELESS: f64 = 3.0;

/// Pieces with fewer links are one thread's work.
const PARALLEL_LINKS: usize = 2_000;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub cell: Cell,
    pub vertices: u8,
    /// 0 unless it is split for turn costs.
    pub ports: u8,
    /// Whether it has edges outside the piece.
    pub on_boundary: bool,
}

/// Edges between the same two nodes, which stay together.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub nodes: [u32; 2],
    /// The first of its edges among the chunk's.
    pub first: u32,
    pub edges: u8,
    pub arcs: u8,
    /// How many of the ports of each split end are for these edges.
    pub ports: u8,
}

pub(super) struct Piece {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
}

impl Node {
    /// About how many vertices it adds to a boundary.
    fn cut_size(&self) -> usize {
        // A split node is usually cut off from one road, with a port each way.
        if self.ports == 0 { self.vertices.into() } else { 2 }
    }
}

impl Piece {
    /// Which leaf is a split node's home is not known yet, so this allows for the worse case: that
    /// the leaf has the node, with ports for its edges outside, or only ports for those inside.
    fn fits_a_leaf(&self) -> bool {
        if self.nodes.len() > LEAF_VERTICES {
            return false;
        }
        let mut inside = [0; LEAF_VERTICES];
        for link in &self.links {
            link.nodes.iter().for_each(|&node| inside[node as usize] += usize::from(link.ports));
        }
        let mut arcs: usize = self.links.iter().map(|link| usize::from(link.arcs)).sum();
        let (mut vertices, mut plain) = (0, 0);
        for (node, inside) in self.nodes.iter().zip(inside) {
            let (own, is_cut) = (usize::from(node.vertices), node.on_boundary && node.ports > 0);
            let outside = if is_cut { usize::from(node.ports).saturating_sub(inside) } else { 0 };
            vertices += if is_cut { (own + outside).max(inside) } else { own };
            plain += if node.ports == 0 { own } else { 1 };
            arcs += outside;
        }
        plain <= LEAF_VERTICES && vertices <= MAX_VERTICES && arcs <= MAX_ARCS
    }
}

/// A leaf or a region of the tree to be.
pub(super) struct Plan {
    pub nodes: u32,
    pub content: Content,
    /// The vertices in its separator.
    separator: usize,
}

pub(super) enum Content {
    Leaf(Vec<Link>),
    Region(Vec<Plan>),
}

pub(super) struct Partitioner {
    pub fragment_size: u32,
    /// The positions that many nodes share.
    pub crowded: FxHashSet<Cell>,
    pub has_turns: bool,
}

impl Partitioner {
    pub fn plan(&self, piece: Piece, trust: Trust) -> Plan {
        let nodes = piece.nodes.len() as u32;
        let boundary: usize =
            piece.nodes.iter().filter(|node| node.on_boundary).map(Node::cut_size).sum();
        if piece.links.len() == 1 || (nodes <= self.fragment_size && piece.fits_a_leaf()) {
            return Plan { nodes, content: Content::Leaf(piece.links), separator: 0 };
        }
        let is_large = piece.links.len() > PARALLEL_LINKS;
        let (goes_right, trust) = self.bisect(&piece, is_large, trust);
        let ([left, right], separator) = divide(piece, &goes_right);
        let halves = if is_large {
            parallel::join(|| self.plan(left, trust), || self.plan(right, trust)).into()
        } else {
            [self.plan(left, trust), self.plan(right, trust)]
        };

        // A fragment must stay a region of its own, since its boundary matrix is the distance database.
        let is_fragment =
            |half: &Plan| half.nodes <= self.fragment_size && nodes > self.fragment_size;
        let inner = |half: &Plan| match &half.content {
            Content::Region(children) if !is_fragment(half) => (half.separator, children.len()),
            _ => (0, 1),
        };
        let [(left_separator, left_children), (right_separator, right_children)] =
            halves.each_ref().map(inner);
        let merged = separator + left_separator + right_separator;
        let (least, percent) = match self.has_turns {
            true => (MERGED_VERTICES_WITH_TURNS, MERGED_PERCENT_WITH_TURNS),
            false => (MERGED_VERTICES, MERGED_PERCENT),
        };
        if boundary + merged > ((boundary + separator) * percent / 100).clamp(least, LARGEST_MERGED)
            || left_children + right_children > MERGED_CHILDREN
        {
            return Plan { nodes, content: Content::Region(halves.into()), separator };
        }
        let children = halves.into_iter().flat_map(|half| match (is_fragment(&half), half) {
            (false, Plan { content: Content::Region(children), .. }) => children,
            (_, half) => vec![half],
        });
        Plan { nodes, content: Content::Region(children.collect()), separator: merged }
    }

    /// Whether a cut is half as large again as that of a square grid, which has the largest that roads have.
    fn is_poor(&self, attempt: &Attempt, nodes: usize) -> bool {
        let of_grid =
            if self.has_turns { 8.0 } else { 4.0 } / (nodes as f64 * (nodes as f64).sqrt());
        nodes >= FEWEST_JUDGED && attempt.sparsity > 1.5 * of_grid
    }

    /// Says for each link whether it goes to the right, and how far the halves can trust their
    /// positions. Neither side is empty.
    fn bisect(&self, piece: &Piece, is_large: bool, trust: Trust) -> (Vec<bool>, Trust) {
        let pairs = piece.links.iter().map(|link| link.nodes);
        // Boundary nodes are in a higher separator already, so no flow passes through them.
        let inner = pairs
            .clone()
            .filter(|pair| pair.iter().all(|&node| !piece.nodes[node as usize].on_boundary));
        let graph = match self.has_turns {
            true => CutGraph::Edges(Capacities::new(
                piece.nodes.len(),
                piece.links.iter().map(|link| (link.nodes, link.ports)),
            )),
            false => CutGraph::Nodes(Adjacency::undirected(piece.nodes.len(), inner)),
        };
        let best_by = |cells: Vec<Cell>| (Attempt::best(piece, &graph, &cells, is_large), cells);
        let own = (trust != Trust::None)
            .then(|| best_by(piece.nodes.iter().map(|node| node.cell).collect()));
        let is_crowded = |node: &Node| self.crowded.contains(&node.cell);
        let is_doubtful = trust == Trust::Doubtful && piece.nodes.iter().any(is_crowded);
        let ((Attempt { sides, direction, .. }, cells), trust) = match own {
            Some(own) if !is_doubtful && !self.is_poor(&own.0, piece.nodes.len()) => {
                (own, Trust::Full)
            }
            own => {
                let other =
                    best_by(embed(&Adjacency::undirected(piece.nodes.len(), pairs.clone())));
                match own {
                    Some(own) if own.0.sparsity <= other.0.sparsity => (own, trust),
                    Some(own) if is_doubtful || own.0.sparsity <= USELESS * other.0.sparsity => {
                        (other, trust)
                    }
                    _ => (other, Trust::None),
                }
            }
        };

        let pull: Vec<i64> = cells.iter().map(|&cell| project(cell, direction)).collect();
        let goes_right = match &graph {
            CutGraph::Nodes(graph) => assign_links(piece, &balance(graph, &sides, &pull)),
            CutGraph::Edges(_) => assign_links(piece, &sides),
        };
        let right = goes_right.iter().filter(|&&right| right).count();
        if right.min(goes_right.len() - right) > goes_right.len() / 16 {
            return (goes_right, trust);
        }
        // Nearly all links are between boundary nodes, or there is no small cut: halve them by position.
        let middles: Vec<i64> = piece
            .links
            .iter()
            .map(|link| link.nodes.iter().map(|&node| pull[node as usize]).sum())
            .collect();
        let median = rank_at(&middles, middles.len() / 2);
        ((0..).zip(middles).map(|(link, middle)| (middle, link) >= median).collect(), trust)
    }
}

/// The value and index that are `rank`th in the order of both.
fn rank_at(values: &[i64], rank: usize) -> (i64, u32) {
    *values.iter().copied().zip(0..).collect::<Vec<_>>().select_nth_unstable(rank).1
}

/// A piece, as the maximum flow sees it.
enum CutGraph {
    Nodes(Adjacency),
    Edges(Capacities),
}

/// The best cut between the first and the last quarter of the nodes along one direction.
struct Attempt {
    direction: usize,
    sides: Vec<Side>,
    sparsity: f64,
}

impl Attempt {
    /// The sparsest over all directions.
    fn best(piece: &Piece, graph: &CutGraph, cells: &[Cell], is_large: bool) -> Self {
        let attempt = |direction: usize| Self::new(piece, graph, cells, direction);
        let sparser = |a: Self, b: Self| if b.sparsity < a.sparsity { b } else { a };
        // Two at a time, so that the memory taken does not grow with the thread count.
        let pair = |first: usize| match is_large {
            true => parallel::join(|| attempt(first), || attempt(first + 1)),
            false => (attempt(first), attempt(first + 1)),
        };
        let best_of_pair = |first: usize| {
            let (a, b) = pair(first);
            sparser(a, b)
        };
        (2..DIRECTIONS).step_by(2).map(best_of_pair).fold(best_of_pair(0), sparser)
    }

    fn new(piece: &Piece, graph: &CutGraph, cells: &[Cell], direction: usize) -> Self {
        let pull: Vec<i64> = cells.iter().map(|&cell| project(cell, direction)).collect();
        let quarter = (pull.len() - 1) / 4;
        let (low, high) = (rank_at(&pull, quarter), rank_at(&pull, pull.len() - 1 - quarter));
        let side = |rank: (i64, u32)| match rank {
            _ if rank <= low => Side::Left,
            _ if rank >= high => Side::Right,
            _ => Side::Between,
        };
        let terminals: Vec<Side> = pull.iter().copied().zip(0..).map(side).collect();
        let [first, second] = match graph {
            CutGraph::Nodes(graph) => minimum_cuts(graph, &terminals, &pull).map(|mut sides| {
                let mut vertices = [0.5; 3];
                for (side, node) in sides.iter_mut().zip(&piece.nodes) {
                    if node.on_boundary {
                        *side = Side::Between;
                    } else {
                        vertices[*side as usize] += f64::from(node.vertices);
                    }
                }
                let [left, cut, right] = vertices;
                Self { direction, sides, sparsity: cut / (left * right) }
            }),
            CutGraph::Edges(graph) => {
                let (ports, cuts) = graph.minimum_cuts(&terminals, &pull);
                cuts.map(|sides| {
                    let left = sides.iter().filter(|&&side| side == Side::Left).count();
                    let sparsity =
                        (ports as f64 + 0.5) / (left as f64 * (sides.len() - left) as f64);
                    Self { direction, sides, sparsity }
                })
            }
        };
        if second.sparsity < first.sparsity { second } else { first }
    }
}

/// Deals out the components that a cut leaves, in order along its direction, as evenly as can be.
fn balance(graph: &Adjacency, cut: &[Side], pull: &[i64]) -> Vec<Side> {
    let mut seen: Vec<bool> = cut.iter().map(|&side| side == Side::Between).collect();
    let (mut members, mut components) = (Vec::with_capacity(cut.len()), Vec::new());
    for root in 0..cut.len() as u32 {
        if std::mem::replace(&mut seen[root as usize], true) {
            continue;
        }
        let (start, mut next, mut sum) = (members.len(), members.len(), 0);
        members.push(root);
        while let Some(&node) = members.get(next) {
            (next, sum) = (next + 1, sum + pull[node as usize]);
            members.extend(
                graph
                    .of(node)
                    .iter()
                    .filter(|&&other| !std::mem::replace(&mut seen[other as usize], true)),
            );
        }
        components.push((sum / (next - start) as i64, start as u32, next as u32));
    }
    components.sort_unstable();
    let (mut sides, mut dealt) = (cut.to_vec(), 0);
    for (_, start, end) in components {
        let component = &members[start as usize..end as usize];
        let side =
            if 2 * dealt + component.len() <= members.len() { Side::Left } else { Side::Right };
        component.iter().for_each(|&node| sides[node as usize] = side);
        dealt += component.len();
    }
    sides
}

/// A link follows its end that has a side. One between two cut nodes goes where it adds fewer nodes.
fn assign_links(piece: &Piece, sides: &[Side]) -> Vec<bool> {
    let side_of = |link: &Link| {
        link.nodes.iter().map(|&node| sides[node as usize]).find(|&side| side != Side::Between)
    };
    let mut present = vec![[false; 2]; sides.len()];
    let mut goes_right = vec![false; piece.links.len()];
    for decided in [true, false] {
        for (link, right) in piece
            .links
            .iter()
            .zip(&mut goes_right)
            .filter(|(link, _)| side_of(link).is_some() == decided)
        {
            let votes = |half: usize| {
                link.nodes.iter().filter(|&&node| present[node as usize][half]).count()
            };
            *right = side_of(link).map_or_else(|| votes(1) > votes(0), |side| side == Side::Right);
            link.nodes.iter().for_each(|&node| present[node as usize][usize::from(*right)] = true);
        }
    }
    goes_right
}

/// The two halves, and how many vertices they share that were not on the boundary.
fn divide(piece: Piece, goes_right: &[bool]) -> ([Piece; 2], usize) {
    const ABSENT: u32 = u32::MAX;
    let right = goes_right.iter().filter(|&&right| right).count();
    let mut halves = [goes_right.len() - right, right]
        .map(|links| Piece { nodes: Vec::new(), links: Vec::with_capacity(links) });
    let mut numbers = vec![[ABSENT; 2]; piece.nodes.len()];
    for (link, &right) in piece.links.iter().zip(goes_right) {
        let half = &mut halves[usize::from(right)];
        let nodes = link.nodes.map(|node| {
            let number = &mut numbers[node as usize][usize::from(right)];
            if *number == ABSENT {
                *number = half.nodes.len() as u32;
                half.nodes.push(piece.nodes[node as usize]);
            }
            *number
        });
        half.links.push(Link { nodes, ..*link });
    }
    let mut separator = 0;
    for (node, numbers) in
        piece.nodes.iter().zip(numbers).filter(|(_, numbers)| !numbers.contains(&ABSENT))
    {
        separator += if node.on_boundary { 0 } else { node.cut_size() };
        halves
            .iter_mut()
            .zip(numbers)
            .for_each(|(half, number)| half.nodes[number as usize].on_boundary = true);
    }
    (halves, separator)
}
