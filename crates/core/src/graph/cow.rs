//! An array that is cloned in constant time, by sharing its chunks until one is written.
//!
//! The general persistent vectors pay for splitting and joining with size tables on every read. This
//! one only grows, so a read is a little arithmetic and three loads.

use std::sync::Arc;

const FAN: usize = 64;

type Branch<T> = Arc<[T; FAN]>;
type Trunk<T, const N: usize> = Branch<Branch<Arc<[T; N]>>>;

/// Every index holds a value: the default, until it is written. `N` values make one chunk.
#[derive(Clone, Debug)]
pub struct CowArray<T, const N: usize> {
    root: Arc<Vec<Trunk<T, N>>>,
    blank: Trunk<T, N>,
}

impl<T: Clone + Default, const N: usize> Default for CowArray<T, N> {
    fn default() -> Self {
        fn repeat<T: Clone, const N: usize>(value: &T) -> Arc<[T; N]> {
            Arc::new(std::array::from_fn(|_| value.clone()))
        }
        Self { root: Arc::default(), blank: repeat(&repeat(&repeat(&T::default()))) }
    }
}

impl<T: Clone + Default, const N: usize> CowArray<T, N> {
    #[inline]
    pub fn get(&self, index: usize) -> &T {
        let chunk = index / N;
        &self.root.get(chunk / FAN / FAN).unwrap_or(&self.blank)[chunk / FAN % FAN][chunk % FAN][index % N]
    }

    pub fn get_mut(&mut self, index: usize) -> &mut T {
        &mut Arc::make_mut(self.chunk_mut(index / N))[index % N]
    }

    /// Gives back the memory of a chunk, whose values become the default.
    pub fn clear_chunk(&mut self, chunk: usize) {
        *self.chunk_mut(chunk) = self.blank[0][0].clone();
    }

    fn chunk_mut(&mut self, chunk: usize) -> &mut Arc<[T; N]> {
        let root = Arc::make_mut(&mut self.root);
        if root.len() <= chunk / FAN / FAN {
            root.resize(chunk / FAN / FAN + 1, self.blank.clone());
        }
        let branch = &mut Arc::make_mut(&mut root[chunk / FAN / FAN])[chunk / FAN % FAN];
        &mut Arc::make_mut(branch)[chunk % FAN]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_does_not_see_later_writes() {
        let mut array = CowArray::<u32, 4>::default();
        *array.get_mut(70_000) = 1;
        let before = array.clone();
        *array.get_mut(70_000) = 2;
        *array.get_mut(3) = 3;
        assert_eq!((*before.get(70_000), *before.get(3), *before.get(9_999_999)), (1, 0, 0));
        assert_eq!((*array.get(70_000), *array.get(3), *array.get(7)), (2, 3, 0));
    }
}
