use std::ops::Index;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::Info;

/// Named columns of numbers. `table["time_s"]` is one, and panics if there is no such column.
pub struct Table(pub(crate) Owned<phast_table>);

impl Table {
    /// The length of each column.
    pub fn len(&self) -> usize {
        // SAFETY: the handle is live.
        unsafe { phast_table_length(self.0.pointer) as usize }
    }

    /// Whether the columns are empty.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let table = self.0.pointer;
        // SAFETY: the names last as long as the table.
        unsafe {
            (0..phast_table_column_count(table))
                .map(move |index| raw::text(phast_table_column_name(table, index)))
        }
    }

    /// The column with this name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        let name = raw::c_text(self.names().find(|known| *known == name)?).ok()?;
        // SAFETY: the column exists, and lasts as long as the table.
        Some(unsafe { raw::slice(phast_table_column(self.0.pointer, name.as_ptr()), self.len()) })
    }

    /// How it was made.
    pub fn info(&self) -> Info<'_> {
        // SAFETY: a live table has its info, which lasts as long.
        Info(unsafe { &*phast_table_info(self.0.pointer) })
    }
}

impl Index<&str> for Table {
    type Output = [f64];

    fn index(&self, name: &str) -> &[f64] {
        self.column(name).unwrap_or_else(|| panic!("the table has no column {name}"))
    }
}
