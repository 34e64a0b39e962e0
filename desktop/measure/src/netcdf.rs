//! Writes netCDF-4, the container of a SOFA file.
//!
//! netCDF-4 is HDF5 with a data set for each dimension. Each variable lists its dimensions by
//! reference, which no HDF5 crate in pure Rust can write. So this writes the few structures that it
//! takes, in the oldest form that the HDF5 File Format Specification has, which needs no checksums.
//! Numbers are little-endian, and every structure is padded to eight bytes.

const SUPERBLOCK_BYTES: usize = 96;
const MIN_HEAP_BYTES: usize = 4096;
const NO_ADDRESS: [u8; 8] = [0xff; 8];

// The types of an object header's messages.
const DATASPACE: u16 = 0x1;
const LINK_INFO: u16 = 0x2;
const DATATYPE: u16 = 0x3;
const FILL_VALUE: u16 = 0x5;
const LINK: u16 = 0x6;
const LAYOUT: u16 = 0x8;
const GROUP_INFO: u16 = 0xa;
const ATTRIBUTE: u16 = 0xc;

// Each datatype has its class and version, three bytes of flags, its size, and its properties.
const DOUBLE: &[u8] = &[
    0x11, 0x20, 63, 0, 8, 0, 0, 0, 0, 0, 64, 0, 52, 11, 0, 52, 0xff, 3, 0, 0,
];
const INTEGER: &[u8] = &[0x10, 0x08, 0, 0, 4, 0, 0, 0, 0, 0, 32, 0];
const LIST_OF_REFERENCES: &[u8] = &[0x19, 0, 0, 0, 16, 0, 0, 0, 0x17, 0, 0, 0, 8, 0, 0, 0];

// How some messages start. The first byte of each is its version.
const CONTIGUOUS: &[u8] = &[3, 1];
const NO_FILL_VALUE: &[u8] = &[2, 2, 2, 0];
const HARD_LINK: &[u8] = &[1, 0];

pub(super) struct NetCdf {
    /// The file so far. Whatever refers to a structure comes after it.
    bytes: Vec<u8>,
    dimensions: Vec<Dimension>,
    /// The address of the heap that holds a reference to each dimension, counted from 1.
    heap: [u8; 8],
    root_messages: Vec<Vec<u8>>,
}

#[derive(Clone, Copy)]
pub(super) struct Dimension {
    pub letter: char,
    pub length: usize,
}

impl NetCdf {
    pub(super) fn new(dimensions: &[Dimension]) -> Self {
        let no_links_elsewhere = [&[0, 0][..], &NO_ADDRESS, &NO_ADDRESS].concat();
        let mut file = Self {
            bytes: vec![0; SUPERBLOCK_BYTES],
            dimensions: dimensions.into(),
            heap: NO_ADDRESS,
            root_messages: vec![
                message(LINK_INFO, &no_links_elsewhere),
                message(GROUP_INFO, &[0, 0]),
            ],
        };
        let mut addresses = Vec::new();
        for (number, &Dimension { letter, length }) in (0i32..).zip(dimensions) {
            // netCDF knows a bare dimension by these words.
            let name =
                format!("This is a netCDF dimension but not a netCDF variable.{length:10}\0");
            let attributes = vec![
                text_attribute("CLASS", "DIMENSION_SCALE\0"),
                text_attribute("NAME", &name),
                attribute("_Netcdf4Dimid", INTEGER, &[], &number.to_le_bytes()),
            ];
            let zeros = vec![0.0; length];
            let address = file.add_data_set(&letter.to_string(), &[length], &zeros, attributes);
            addresses.push(address);
        }
        file.heap = file.append(&heap(&addresses));
        file
    }

    pub(super) fn add_attribute(&mut self, name: &str, text: &str) {
        self.root_messages.push(text_attribute(name, text));
    }

    /// `axes` has the letter of a dimension for each axis.
    pub(super) fn add_variable(
        &mut self,
        name: &str,
        axes: &str,
        values: &[f64],
        texts: &[(&str, &str)],
    ) {
        let mut shape = Vec::new();
        let mut references = Vec::new();
        for axis in axes.chars() {
            let mut numbered = (1u32..).zip(&self.dimensions);
            let found = numbered.find(|(_, dimension)| dimension.letter == axis);
            let (number, dimension) = found.expect("each axis is one of the dimensions");
            shape.push(dimension.length);
            // A list of one item, and where in the heap that is.
            references
                .extend([&1u32.to_le_bytes()[..], &self.heap, &number.to_le_bytes()].concat());
        }
        let mut attributes = vec![attribute(
            "DIMENSION_LIST",
            LIST_OF_REFERENCES,
            &[shape.len()],
            &references,
        )];
        attributes.extend(texts.iter().map(|(name, text)| text_attribute(name, text)));
        self.add_data_set(name, &shape, values, attributes);
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        let root = self.append(&object_header(&self.root_messages));
        let versions_and_sizes = [0, 0, 0, 0, 0, 8, 8, 0, 4, 0, 16, 0, 0, 0, 0, 0];
        let base_address = [0; 8];
        let end = long(self.bytes.len());
        let root_name = [0; 8];
        let superblock: [&[u8]; 8] = [
            b"\x89HDF\r\n\x1a\n",
            &versions_and_sizes,
            &base_address,
            &NO_ADDRESS,
            &end,
            &NO_ADDRESS,
            &root_name,
            &root,
        ];
        let superblock = superblock.concat();
        self.bytes[..superblock.len()].copy_from_slice(&superblock);
        self.bytes
    }

    /// Returns its address.
    fn add_data_set(
        &mut self,
        name: &str,
        shape: &[usize],
        values: &[f64],
        attributes: Vec<Vec<u8>>,
    ) -> [u8; 8] {
        let data: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        let data_address = self.append(&data);
        let layout = [CONTIGUOUS, &data_address, &long(data.len())].concat();
        let mut messages = vec![
            message(DATASPACE, &dataspace(shape)),
            message(DATATYPE, DOUBLE),
            message(FILL_VALUE, NO_FILL_VALUE),
            message(LAYOUT, &layout),
        ];
        messages.extend(attributes);
        let address = self.append(&object_header(&messages));
        let link = [HARD_LINK, &[name.len() as u8], name.as_bytes(), &address].concat();
        self.root_messages.push(message(LINK, &link));
        address
    }

    /// Returns the structure's address.
    fn append(&mut self, structure: &[u8]) -> [u8; 8] {
        let address = long(self.bytes.len());
        self.bytes.extend(padded(structure));
        address
    }
}

fn short(number: usize) -> [u8; 2] {
    (number as u16).to_le_bytes()
}

fn long(number: usize) -> [u8; 8] {
    (number as u64).to_le_bytes()
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(8), 0);
    padded
}

fn object_header(messages: &[Vec<u8>]) -> Vec<u8> {
    let body = messages.concat();
    let link_count = 1u32.to_le_bytes();
    [
        &[1, 0][..],
        &short(messages.len()),
        &link_count,
        &long(body.len()),
        &body,
    ]
    .concat()
}

fn message(kind: u16, body: &[u8]) -> Vec<u8> {
    let body = padded(body);
    [&kind.to_le_bytes()[..], &short(body.len()), &[0; 4], &body].concat()
}

/// With no axes, it is a single value.
fn dataspace(shape: &[usize]) -> Vec<u8> {
    let mut bytes = vec![1, shape.len() as u8, 0, 0, 0, 0, 0, 0];
    bytes.extend(shape.iter().copied().flat_map(long));
    bytes
}

fn attribute(name: &str, datatype: &[u8], shape: &[usize], data: &[u8]) -> Vec<u8> {
    let name = format!("{name}\0");
    let parts = [name.as_bytes(), datatype, &dataspace(shape)];
    let mut body = vec![1, 0];
    body.extend(parts.iter().flat_map(|part| short(part.len())));
    body.extend(parts.into_iter().flat_map(padded));
    body.extend(data);
    message(ATTRIBUTE, &body)
}

fn text_attribute(name: &str, text: &str) -> Vec<u8> {
    let string = [[0x13, 0, 0, 0], (text.len() as u32).to_le_bytes()].concat();
    attribute(name, &string, &[], text.as_bytes())
}

/// A global heap whose objects are these addresses. Its object 0 is the space that is left.
fn heap(addresses: &[[u8; 8]]) -> Vec<u8> {
    let mut bytes = [&b"GCOL\x01\0\0\0"[..], &long(MIN_HEAP_BYTES)].concat();
    for (number, address) in (1..).zip(addresses) {
        bytes.extend([long(number), long(address.len()), *address].concat());
    }
    bytes.extend([long(0), long(MIN_HEAP_BYTES - bytes.len())].concat());
    bytes.resize(MIN_HEAP_BYTES, 0);
    bytes
}
