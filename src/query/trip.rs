//! A trip through its stops: placing them, joining them, and writing down the route.

use super::route::Route;
use super::router::{Router, Way};
use crate::error::{Error, Result};
use crate::graph::{Cost, Direction, Located, Part, Place, Step, is_text};

impl Router {
    /// The cost of the best trip through `stops`. If there is one, `route` gets it.
    #[inline]
    pub fn trip(&mut self, stops: &[Place], mut route: Option<&mut Route>) -> Result<Option<Cost>> {
        self.departure = None;
        let units = if let [from, to] = stops {
            let located = &mut [self.locate(from)?, self.locate(to)?];
            self.join_or_move(stops, located, &mut route)?
        } else if stops.len() > 2 {
            let mut located =
                stops.iter().map(|stop| self.locate(stop)).collect::<Result<Vec<_>>>()?;
            self.join_or_move(stops, &mut located, &mut route)?
        } else {
            return Err(Error::input("a route needs at least two stops"));
        };
        let cost = units.map(|units| self.metric().cost(units));
        if let (Some(cost), Some(route)) = (cost, route) {
            route.cost = cost;
            self.name_texts(route)?;
        }
        Ok(cost)
    }

    #[inline]
    pub fn join_or_move(
        &mut self,
        stops: &[Place],
        located: &mut [Located],
        route: &mut Option<&mut Route>,
    ) -> Result<Option<u64>> {
        match self.join(located, route)? {
            None if located.iter().any(|stop| stop.on_island) => {
                self.move_off_islands(stops, located, route)
            }
            found => Ok(found),
        }
    }

    /// Tries again with each stop that snapped to an island on the mainland instead, then with all.
    #[cold]
    fn move_off_islands(
        &mut self,
        stops: &[Place],
        located: &mut [Located],
        route: &mut Option<&mut Route>,
    ) -> Result<Option<u64>> {
        let mut moves = Vec::new();
        for (index, stop) in stops.iter().enumerate() {
            let Some(mut other) = self.with_snapper(|snapper, reader| {
                snapper.on_mainland(reader, stop, &located[index])
            })?
            else {
                continue;
            };
            std::mem::swap(&mut located[index], &mut other);
            if let Some(units) = self.join(located, route)? {
                return Ok(Some(units));
            }
            moves.push((index, std::mem::replace(&mut located[index], other)));
        }
        if moves.len() < 2 {
            return Ok(None);
        }
        moves.into_iter().for_each(|(index, moved)| located[index] = moved);
        self.join(located, route)
    }

    #[inline]
    pub fn join(
        &mut self,
        located: &[Located],
        route: &mut Option<&mut Route>,
    ) -> Result<Option<u64>> {
        if let Some(route) = route {
            **route = Route::empty(route.fingerprint);
            route.snaps = located.iter().map(|stop| stop.snap).collect();
        }
        let clock = match self.clock {
            Some(clock) if clock.direction == Direction::Backward => {
                let Some(departure) = self.latest_departure(located, clock)? else {
                    return Ok(None);
                };
                Some(departure)
            }
            clock => clock,
        };
        let mut total = 0_u64;
        for pair in located.windows(2) {
            let ([from, to], with_path) = ([&pair[0].spot, &pair[1].spot], route.is_some());
            let found = match clock {
                Some(clock) => {
                    self.connect_at(from, to, clock.after(self.metric(), total), with_path)
                }
                None => self.connect(from, to, with_path),
            };
            let Some((units, way)) = found? else { return Ok(None) };
            if let Some(route) = route {
                self.append(route, &way)?;
                clock.inspect(|&clock| self.schedule(route, &way, clock, total));
            }
            total = total
                .checked_add(units)
                .ok_or_else(|| Error::limit("the trip's cost is too large for 64 bits"))?;
        }
        self.departure = clock.map(|clock| clock.time);
        Ok(Some(total))
    }

    pub(super) fn append(&mut self, route: &mut Route, way: &Way) -> Result<()> {
        let [head, tail] = way.parts;
        self.append_part(route, head)?;
        if !way.has_path {
            return Ok(());
        }
        let path = &self.path;
        if route.nodes.is_empty() && route.steps.is_empty() {
            route.start = path.first;
            (route.nodes, route.edges, route.steps) =
                (path.nodes.clone(), path.edges.clone(), path.steps.clone());
        } else {
            // A stop on a node ends one path and starts the next.
            route.nodes.extend(&path.nodes[usize::from(head.is_none())..]);
            route.edges.extend(&path.edges);
            route.steps.extend(&path.steps);
        }
        self.append_part(route, tail)
    }

    fn append_part(&mut self, route: &mut Route, part: Option<(u32, Part)>) -> Result<()> {
        if let Some((leaf, part)) = part {
            route.edges.push(self.contents.graph.leaf(&mut self.reader, leaf)?.edge_key(part.arc));
            route.parts.push((route.steps.len(), part));
            route.steps.push(Step { leaf, arc: part.arc });
        }
        Ok(())
    }

    /// Looks up the ids that are text.
    pub fn name_texts(&mut self, route: &mut Route) -> Result<()> {
        let graph = &self.contents.graph;
        if !graph.record.text_ids {
            return Ok(());
        }
        if route.steps.is_empty() {
            let (leaf, geometry) = graph.leaf_with_geometry(&mut self.reader, route.start.leaf)?;
            route.texts.insert(
                leaf.node_key(route.start.index),
                geometry.node_id(&leaf, route.start.index)?,
            );
        }
        for steps in route.steps.chunk_by(|a, b| a.leaf == b.leaf) {
            let (leaf, geometry) = graph.leaf_with_geometry(&mut self.reader, steps[0].leaf)?;
            for step in steps {
                let [tail, head] = leaf.ends(step.arc)?;
                let ids = [
                    geometry.node_id(&leaf, tail)?,
                    geometry.node_id(&leaf, head)?,
                    geometry.edge_id(&leaf, step.arc)?,
                ];
                route.texts.extend(
                    ids.into_iter().map(|id| (id.key(), id)).filter(|&(key, _)| is_text(key)),
                );
            }
        }
        Ok(())
    }
}
