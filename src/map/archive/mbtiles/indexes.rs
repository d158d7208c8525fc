//! Which indexes an MBTiles file has, and the SQL that would add those that it lacks.

use rusqlite::{Connection, Result};

const ADDRESS: [&str; 3] = ["zoom_level", "tile_column", "tile_row"];

#[derive(Default)]
pub(super) struct Indexes {
    /// Whether tiles can be listed by zoom, column and row without sorting them.
    pub are_in_address_order: bool,
    /// Statements that add what is missing, if finding a tile takes a scan.
    pub missing_sql: Option<String>,
}

struct Table {
    name: String,
    columns: Vec<String>,
    /// The columns of each index, and of the primary key.
    keys: Vec<Vec<String>>,
}

impl Indexes {
    /// `definition` is the lower-case SQL of `tiles`, which may be a view of other tables.
    pub fn of(db: &Connection, definition: &str) -> Result<Self> {
        let words = Vec::from_iter(definition.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let mut names =
            query_strings(db, "SELECT lower(name) FROM sqlite_master WHERE type = ?1", "table")?;
        names.retain(|name| words.contains(&name.as_str()));
        let tables =
            names.into_iter().map(|name| Table::read(db, name)).collect::<Result<Vec<_>>>()?;

        let Some(addresses) =
            tables.iter().find(|it| ADDRESS.iter().all(|name| it.has_column(name)))
        else {
            return Ok(Self::default());
        };
        let mut statements = Vec::from_iter(addresses.missing_index("address", &ADDRESS));
        // A deduplicated layout keeps the data in a second table, joined by a shared column.
        let holds_data = |table: &&Table| table.has_column("tile_data");
        if let Some(blobs) = tables.iter().find(holds_data).filter(|_| !holds_data(&addresses)) {
            let is_joined =
                |name: &&String| addresses.has_column(name) && words.contains(&name.as_str());
            let join = blobs.columns.iter().find(is_joined);
            statements.extend(join.and_then(|column| blobs.missing_index("lookup", &[column])));
        }
        let is_in_order = |key: &Vec<String>| key.iter().take(ADDRESS.len()).eq(ADDRESS);
        Ok(Self {
            are_in_address_order: addresses.keys.iter().any(is_in_order),
            missing_sql: (!statements.is_empty()).then(|| statements.join(" ")),
        })
    }
}

impl Table {
    fn read(db: &Connection, name: String) -> Result<Self> {
        let columns = query_strings(db, "SELECT lower(name) FROM pragma_table_info(?1)", &name)?;
        let primary = "SELECT lower(name) FROM pragma_table_info(?1) WHERE pk > 0 ORDER BY pk";
        let mut keys = vec![query_strings(db, primary, &name)?];
        for index in
            query_strings(db, "SELECT name FROM pragma_index_list(?1) WHERE NOT partial", &name)?
        {
            let sql = "SELECT lower(ifnull(name, '')) FROM pragma_index_info(?1) ORDER BY seqno";
            keys.push(query_strings(db, sql, &index)?);
        }
        Ok(Self { name, columns, keys })
    }

    fn has_column(&self, column: &str) -> bool {
        self.columns.iter().any(|own| own == column)
    }

    /// The statement that indexes `columns`, unless a key starts with them in any order.
    fn missing_index(&self, purpose: &str, columns: &[&str]) -> Option<String> {
        let serves = |key: &Vec<String>| {
            let start = key.get(..columns.len());
            start.is_some_and(|start| start.iter().all(|name| columns.contains(&name.as_str())))
        };
        // Not UNIQUE, which would fail on the duplicates that a table with no index may hold.
        let table = &self.name;
        (!self.keys.iter().any(serves))
            .then(|| format!("CREATE INDEX {table}_{purpose} ON {table} ({});", columns.join(", ")))
    }
}

fn query_strings(db: &Connection, sql: &str, parameter: &str) -> Result<Vec<String>> {
    db.prepare(sql)?.query_map([parameter], |row| row.get(0))?.collect()
}
