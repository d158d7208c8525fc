//! A value that eases toward a moving target.

use std::ops::{Add, Mul, Sub};

/// Far under a pixel, whether as a zoom, an angle or a share of the picture.
const AT_REST: f64 = 1e-5;

pub(crate) trait Extent {
    fn extent(self) -> f64;
}

impl Extent for f64 {
    fn extent(self) -> f64 {
        self.abs()
    }
}

impl Extent for glam::DVec2 {
    fn extent(self) -> f64 {
        self.length()
    }
}

/// A critically damped spring: it starts and stops gently, and never overshoots a still target.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spring<T> {
    pub value: T,
    velocity: T,
}

impl<T> Spring<T>
where
    T: Copy + Default + Extent + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    pub fn at(value: T) -> Self {
        Self { value, velocity: T::default() }
    }

    /// The step is exact, so any frame rate gives one motion. `rate` is in radians a second.
    pub fn step(&mut self, target: T, rate: f64, elapsed_s: f64) -> T {
        let lag = self.value - target;
        let (push, decay) = (self.velocity + lag * rate, (-rate * elapsed_s).exp());
        self.value = target + (lag + push * elapsed_s) * decay;
        self.velocity = (self.velocity - push * (rate * elapsed_s)) * decay;
        // Creeping closer for ever, it would have every frame drawn again.
        if (self.value - target).extent().max(self.velocity.extent()) < AT_REST {
            *self = Self::at(target);
        }
        self.value
    }
}
