//! A geometry in a table's cell: well-known text, GeoJSON, or the hexadecimal binary of PostGIS.

use super::{CURVED, Fault, Geometry, MAX_DEPTH, Vertex};

const UNREADABLE: Fault = "is no geometry, such as POINT (0 0) or LINESTRING (0 0, 1 1)";

struct Parser<'a> {
    rest: &'a str,
    /// Whether a third number is a measure, and no height.
    is_measured: bool,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, letter: char) -> bool {
        self.rest.trim_start().strip_prefix(letter).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, is_part: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let taken;
        (taken, self.rest) = rest.split_at(rest.find(|it| !is_part(it)).unwrap_or(rest.len()));
        taken
    }

    fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.eat('(').then_some(()).ok_or(UNREADABLE)?;
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        self.eat(')').then_some(items).ok_or(UNREADABLE)
    }

    fn vertex(&mut self) -> Result<Vertex, Fault> {
        let text = self.take_while(|letter| !matches!(letter, ',' | '(' | ')'));
        let mut numbers = text.split_whitespace().map(|it| it.parse().map_err(|_| UNREADABLE));
        let mut next = || numbers.next().transpose();
        match [next()?, next()?, next()?, next()?, next()?] {
            [Some(x), Some(y), third, _, None] => {
                Ok(Vertex::new(x, y, third.filter(|_| !self.is_measured)))
            }
            _ => Err(UNREADABLE),
        }
    }

    fn line(&mut self) -> Result<Vec<Vertex>, Fault> {
        self.list(Self::vertex)
    }

    fn add_to(&mut self, geometry: &mut Geometry, depth: usize) -> Result<(), Fault> {
        let words = self.take_while(|letter| letter.is_ascii_alphabetic() || letter == ' ');
        let words = words.replace(' ', "").to_ascii_uppercase();
        let tagged = words.strip_suffix("EMPTY").unwrap_or(&words);
        self.is_measured = tagged.ends_with('M') && !tagged.ends_with("ZM");
        let kind = tagged.trim_end_matches(['Z', 'M']);
        match kind {
            "POINT" | "LINESTRING" | "POLYGON" | "MULTIPOINT" | "MULTILINESTRING"
            | "MULTIPOLYGON" | "GEOMETRYCOLLECTION"
                if tagged != words => {}
            "POINT" => match self.line()?[..] {
                [vertex] => geometry.points.push(vertex.point),
                _ => return Err(UNREADABLE),
            },
            "MULTIPOINT" => {
                let points =
                    self.list(|parser| match parser.rest.trim_start().starts_with('(') {
                        true => parser.line(),
                        false => parser.vertex().map(|vertex| vec![vertex]),
                    })?;
                geometry.points.extend(points.iter().flatten().map(|vertex| vertex.point));
            }
            "LINESTRING" => geometry.lines.push(self.line()?),
            "MULTILINESTRING" => geometry.lines.extend(self.list(Self::line)?),
            "POLYGON" => geometry.add_polygon(self.list(Self::line)?),
            "MULTIPOLYGON" => {
                self.list(|parser| parser.list(Self::line).map(|it| geometry.add_polygon(it)))?;
            }
            "GEOMETRYCOLLECTION" if depth < MAX_DEPTH => {
                self.list(|parser| parser.add_to(geometry, depth + 1))?;
            }
            _ if ["CURVE", "CIRCULAR", "SURFACE"].iter().any(|it| kind.contains(it)) => {
                return Err(CURVED);
            }
            _ => return Err(UNREADABLE),
        }
        Ok(())
    }
}

impl Geometry {
    pub fn from_cell(cell: &str) -> Result<Self, Fault> {
        let digits = cell.strip_prefix("\\x").unwrap_or(cell);
        if digits.starts_with('0') {
            let digit = |digit: u8| char::from(digit).to_digit(16);
            let byte = |pair: &[u8]| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8);
            let bytes: Option<Vec<u8>> = digits.as_bytes().chunks(2).map(byte).collect();
            return Self::from_binary(&bytes.ok_or(UNREADABLE)?);
        }
        if cell.starts_with('{') {
            return Self::from_json(&serde_json::from_str(cell).map_err(|_| UNREADABLE)?);
        }
        let (srid, rest) = cell.split_once(';').unwrap_or(("", cell));
        let srid = srid.split_once('=').and_then(|(_, code)| code.trim().parse().ok());
        let mut geometry = Self { srid: srid.filter(|&srid| srid > 0), ..Self::default() };
        let mut parser = Parser { rest, is_measured: false };
        parser.add_to(&mut geometry, 0)?;
        if parser.rest.trim().is_empty() { geometry.checked() } else { Err(UNREADABLE) }
    }

    /// Whether a cell that could hold any place holds a point in one of these forms.
    pub fn is_point_cell(cell: &str) -> bool {
        let starts =
            |word: &str| cell.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
        let is_binary = cell.len() >= 42 && starts("010100") && Self::from_cell(cell).is_ok();
        (cell.ends_with(')') && (starts("POINT") || starts("SRID="))) || is_binary
    }

    /// What an output that repeats the row shows: well-known text, or only the kind of a long one.
    pub fn to_cell(&self) -> String {
        match (&self.points[..], &self.lines[..], &self.polygons[..]) {
            ([], [], []) => String::new(),
            ([point], [], []) => format!("POINT ({} {})", point.x, point.y),
            ([], [line], []) if line.len() == 2 => {
                let [a, b] = [line[0].point, line[1].point];
                format!("LINESTRING ({} {}, {} {})", a.x, a.y, b.x, b.y)
            }
            (_, [], []) => "MULTIPOINT (...)".into(),
            (_, _, []) => "LINESTRING (...)".into(),
            _ => "POLYGON (...)".into(),
        }
    }
}
