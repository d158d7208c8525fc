//! The part of a cell that stays on the CPU: a header, and tables of plain records.
//!
//! The cache stores these as words. Only the layer that wrote them knows their types.

use bytemuck::Pod;

/// A mesh has four tables, of different sizes. A layer keeps one type of record in each that it uses.
#[derive(Clone, Copy)]
pub(crate) enum Table {
    /// For one record to each feature.
    Features,
    Points,
    /// For the most numerous records.
    Large,
    Small,
}

impl Table {
    pub const ALL: [Self; 4] = [Self::Features, Self::Points, Self::Large, Self::Small];
    pub const COUNT: usize = Self::ALL.len();

    /// Its share of a mesh's memory, as a dense city's buildings need it.
    pub fn percent(self) -> usize {
        match self {
            Self::Features | Self::Points => 6,
            Self::Large => 8,
            Self::Small => 2,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Tables<'a>(pub [&'a [u32]; Table::COUNT]);

impl<'a> Tables<'a> {
    #[inline]
    pub fn get<T: Pod>(&self, table: Table) -> &'a [T] {
        bytemuck::cast_slice(self.0[table as usize])
    }
}

/// One record that describes the whole cell. Every cached cell has room for the largest.
#[derive(Clone, Copy)]
pub(crate) struct Header([u64; 57]);

impl Header {
    pub fn new<T: Pod>(record: T) -> Self {
        const { assert!(size_of::<T>() <= size_of::<Self>() && align_of::<T>() <= align_of::<Self>()) };
        let mut header = Self([0; _]);
        bytemuck::bytes_of_mut(&mut header.0)[..size_of::<T>()]
            .copy_from_slice(bytemuck::bytes_of(&record));
        header
    }

    /// `T` is the type that it was made from.
    #[inline]
    pub fn get<T: Pod>(&self) -> &T {
        bytemuck::from_bytes(&bytemuck::bytes_of(&self.0)[..size_of::<T>()])
    }
}
