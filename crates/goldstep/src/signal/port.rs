//! Typed handles to ports. Each design has one constant a port, such as `Counter::q`.

use std::marker::PhantomData;

use goldstep_shared::frame::Part;

use super::value::Value;

/// Where a port, or a member of a packed struct, lies within its part of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// The Verilog name.
    pub name: &'static str,
    /// The first bit.
    pub offset: usize,
    /// The number of bits.
    pub width: usize,
}

impl Slot {
    /// Describes a field.
    #[inline(always)]
    pub const fn new(name: &'static str, offset: usize, width: usize) -> Self {
        Self { name, offset, width }
    }

    /// Reads the field.
    #[inline(always)]
    pub fn load<T: Value>(self, words: &[u64]) -> T {
        T::load(words, self.offset, self.width)
    }

    /// Writes the field, or panics if the value is too wide for it.
    #[inline(always)]
    #[track_caller]
    pub fn store<T: Value>(self, words: &mut [u64], value: T) {
        if !value.fits(self.width) {
            too_wide(self.name, self.width, value);
        }
        value.store(words, self.offset, self.width);
    }
}

#[cold]
#[track_caller]
fn too_wide<T: Value>(name: &str, width: usize, value: T) -> ! {
    panic!("{value:?} does not fit the {width}-bit port `{name}`")
}

/// A port of design `D` that a test can read: an [`Input`], [`Output`] or [`Inout`].
#[diagnostic::on_unimplemented(message = "`{Self}` is not a data port of `{D}`")]
pub trait Port<D>: Copy {
    /// The Rust type of its value.
    type Value: Value;
    #[doc(hidden)]
    const PART: Part;
    #[doc(hidden)]
    fn slot(self) -> Slot;
}

/// A port that a test can drive: an [`Input`] or [`Inout`].
#[diagnostic::on_unimplemented(
    message = "a test cannot drive `{Self}`",
    note = "outputs belong to the design, and clocks to the harness"
)]
pub trait Driven<D>: Port<D> {
    #[doc(hidden)]
    fn input_slot(self) -> Slot;
}

/// A port that the design can drive: an [`Output`] or [`Inout`].
pub trait Observed<D>: Port<D> {}

/// An input of design `D` that takes a `T`.
#[derive(Clone, Copy, Debug)]
pub struct Input<D, T>(Slot, PhantomData<(D, T)>);

/// An output of design `D` that gives a `T`.
#[derive(Clone, Copy, Debug)]
pub struct Output<D, T>(Slot, PhantomData<(D, T)>);

/// A bidirectional port of design `D` that carries a `T`.
#[derive(Clone, Copy, Debug)]
pub struct Inout<D, T> {
    pin: Slot,
    input: usize,
    types: PhantomData<(D, T)>,
}

/// An input of design `D` that `build.rs` declared as a clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock<D> {
    pub(crate) index: usize,
    design: PhantomData<D>,
}

impl<D, T> Input<D, T> {
    #[doc(hidden)]
    pub const fn at(slot: Slot) -> Self {
        Self(slot, PhantomData)
    }
}

impl<D, T> Output<D, T> {
    #[doc(hidden)]
    pub const fn at(slot: Slot) -> Self {
        Self(slot, PhantomData)
    }
}

impl<D, T> Inout<D, T> {
    #[doc(hidden)]
    pub const fn at(pin: Slot, input: usize) -> Self {
        Self { pin, input, types: PhantomData }
    }
}

impl<D> Clock<D> {
    #[doc(hidden)]
    pub const fn at(index: usize) -> Self {
        Self { index, design: PhantomData }
    }
}

macro_rules! port {
    ($handle:ident, $part:ident, $field:tt) => {
        impl<D: Copy, T: Value> Port<D> for $handle<D, T> {
            type Value = T;
            const PART: Part = Part::$part;

            #[inline(always)]
            fn slot(self) -> Slot {
                self.$field
            }
        }
    };
}

port!(Input, Inputs, 0);
port!(Output, Actual, 0);
port!(Inout, Actual, pin);

impl<D: Copy, T: Value> Driven<D> for Input<D, T> {
    #[inline(always)]
    fn input_slot(self) -> Slot {
        self.0
    }
}

impl<D: Copy, T: Value> Driven<D> for Inout<D, T> {
    #[inline(always)]
    fn input_slot(self) -> Slot {
        Slot { offset: self.input, ..self.pin }
    }
}

impl<D: Copy, T: Value> Observed<D> for Output<D, T> {}
impl<D: Copy, T: Value> Observed<D> for Inout<D, T> {}
