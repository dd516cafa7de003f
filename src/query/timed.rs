//! Trips by the clock.

use super::route::{Route, Schedule};
use super::router::{Router, Way};
use crate::error::{Error, Result};
use crate::graph::{Cost, Direction, Ends, Located, NO_WAY, Place, Spot, When};
use crate::search::{Clock, Guide, Timed, Timing};

/// What a trip can take, whenever it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeBounds {
    /// The best route's cost if every road takes its least time. No trip is quicker.
    pub least: Cost,
    /// The same if every road takes its greatest time. The best trip is never slower.
    pub greatest: Cost,
}

impl Router {
    pub(super) fn time_bounds(&mut self, from: &Place, to: &Place) -> Result<Option<TimeBounds>> {
        let [from, to] = [self.locate(from)?.spot, self.locate(to)?.spot];
        let ends =
            self.with_snapper(|snapper, reader| Ends::new(reader, snapper.tariff, &from, &to))?;
        let (graph, rule, reader) = (&self.contents.graph, &self.prepared.rule, &mut self.reader);
        let mut cost = |timing: Timing| -> Result<Option<Cost>> {
            let guide = &mut Timed::new(graph, rule, &mut self.arc_costs, timing)?;
            let direct = guide.direct(reader, &ends)?.map(|(cost, _)| cost);
            let (anchors, limit) = ([&ends.source, &ends.target], direct.unwrap_or(NO_WAY));
            let found =
                self.search.route(reader, (graph, &rule.metric), guide, anchors, limit, None)?;
            Ok(found.or(direct).map(|units| rule.metric.cost(units)))
        };
        let bounds = cost(Timing::Least)?.zip(cost(Timing::Greatest)?);
        Ok(bounds.map(|(least, greatest)| TimeBounds { least, greatest }))
    }

    /// Sets the clock, or takes it away.
    pub fn set_clock(&mut self, when: Option<When>) -> Result<()> {
        let clock = when.map(|when| Clock::new(self.metric(), when)).transpose()?;
        if clock.is_some() {
            self.options.method.admit_time()?;
        }
        self.clock = clock;
        Ok(())
    }

    /// The clock at the latest departure that passes all stops and arrives by `clock`.
    pub(super) fn latest_departure(
        &mut self,
        located: &[Located],
        mut clock: Clock,
    ) -> Result<Option<Clock>> {
        for pair in located.windows(2).rev() {
            let Some((units, _)) = self.connect_at(&pair[0].spot, &pair[1].spot, clock, false)?
            else {
                return Ok(None);
            };
            clock = clock.after(self.metric(), units);
        }
        Ok(Some(Clock { direction: Direction::Forward, ..clock }))
    }

    /// The least time from one spot to another, with a clock at either. The way is traced only
    /// `with_path`, which needs the clock to run forward.
    pub fn connect_at(
        &mut self,
        from: &Spot,
        to: &Spot,
        clock: Clock,
        with_path: bool,
    ) -> Result<Option<(u64, Way)>> {
        let ends =
            self.with_snapper(|snapper, reader| Ends::new(reader, snapper.tariff, from, to))?;
        let (graph, rule, reader) = (&self.contents.graph, &self.prepared.rule, &mut self.reader);
        let direct = Timed::new(graph, rule, &mut self.arc_costs, Timing::At(clock))?
            .direct(reader, &ends)?;
        let limit = direct.map_or(NO_WAY, |(cost, _)| cost);
        let through = self.fastest([&ends.source, &ends.target], clock, limit, with_path)?;
        Ok(match through.filter(|&cost| cost < limit) {
            Some(cost) if with_path => Some((cost, self.time_path(&ends, clock)?)),
            Some(cost) => Some((cost, Way::default())),
            None => direct.map(|(cost, part)| {
                self.times = vec![cost];
                (cost, Way { parts: [Some((ends.source.leaf, part)), None], has_path: false })
            }),
        })
    }

    /// Follows the path that was found, and notes in `times` when each of its steps ends, the
    /// stretches at both ends included.
    fn time_path(&mut self, Ends { source, target, .. }: &Ends, clock: Clock) -> Result<Way> {
        let (graph, rule, reader) = (&self.contents.graph, &self.prepared.rule, &mut self.reader);
        let guide = &mut Timed::new(graph, rule, &mut self.arc_costs, Timing::At(clock))?;
        let lost = || Error::damaged("a path does not reach its ends");
        let (start, head) =
            guide.best_approach(reader, source, self.path.first.index, 0)?.ok_or_else(lost)?;
        self.times.clear();
        self.times.extend(head.map(|_| start));
        let so_far = guide.follow(reader, &self.path.steps, start, |time| self.times.push(time))?;
        let (rest, tail) =
            guide.best_approach(reader, target, self.path.last.index, so_far)?.ok_or_else(lost)?;
        self.times.extend(tail.map(|_| so_far.saturating_add(rest)));
        let parts = [head.map(|part| (source.leaf, part)), tail.map(|part| (target.leaf, part))];
        Ok(Way { parts, has_path: true })
    }

    /// Adds the times of the way found last, which begins `so_far` into the route and has been appended.
    pub(super) fn schedule(&self, route: &mut Route, way: &Way, clock: Clock, so_far: u64) {
        let Schedule { steps, nodes, .. } = route.schedule.get_or_insert_with(|| Schedule {
            departure: clock.time,
            steps: Vec::new(),
            nodes: Vec::new(),
        });
        let cost = |units: &u64| self.metric().cost(so_far.saturating_add(*units));
        steps.extend(self.times.iter().map(cost));
        if way.has_path {
            nodes.extend((way.parts[0].is_none() && nodes.is_empty()).then(|| cost(&0)));
            let at_nodes = &self.times[..self.times.len() - usize::from(way.parts[1].is_some())];
            nodes.extend(at_nodes.iter().map(cost));
        }
    }
}
