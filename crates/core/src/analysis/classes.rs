//! Sorts subjects into classes whose members no policy can tell apart on a resource, so that one stands for all.
//!
//! An answer rests only on what its subject holds on the resource and on the resource's *sources*: its ancestors, its
//! groups, what it links to, and their sources in turn. Subjects who hold the same on each of those are alike. The sources
//! are a stack of layers, so that resources with sources in common share the work.

use hashbrown::HashMap;
use indexmap::IndexMap;
use smallvec::SmallVec;

use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Object, Restriction, Time, effort};
use crate::policy::{RelationId, TypeId};

/// What one subject holds on one resource.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Holding {
    /// Each with its condition.
    roles: SmallVec<[(RelationId, Option<String>); 1]>,
    is_oneself: bool,
}

/// A subject's class, before another resource is looked at.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    Class(usize),
    /// It holds nothing on any layer.
    Outside {
        ty: TypeId,
        is_wildcard: bool,
        suspended_on: Vec<Object>,
    },
}

pub struct Class {
    pub size: usize,
    /// Some may have moved on to a class of a later layer.
    members: Vec<NodeId>,
}

struct Layer {
    node: NodeId,
    /// How many classes there were before it.
    first_class: usize,
    /// Each subject that holds something on it, with its class before.
    moved: Vec<(NodeId, Option<usize>)>,
}

pub struct Classes<'a> {
    graph: &'a Graph,
    now: Time,
    /// The types on whose resources it can matter that the subject is the resource.
    knows_oneself: &'a dyn Fn(TypeId) -> bool,
    class_of: HashMap<NodeId, usize>,
    classes: Vec<Class>,
    layers: Vec<Layer>,
}

/// The condition of a relationship, as text. An expiry that is still to come makes no difference now.
pub fn condition_of(graph: &Graph, node: NodeId, edge: Edge) -> Option<String> {
    graph.terms(node, edge)?.condition.as_ref().map(|condition| format!("{condition:?}"))
}

impl<'a> Classes<'a> {
    pub fn new(graph: &'a Graph, now: Time, knows_oneself: &'a dyn Fn(TypeId) -> bool) -> Self {
        Self { graph, now, knows_oneself, class_of: HashMap::new(), classes: Vec::new(), layers: Vec::new() }
    }

    pub fn all(&self) -> impl Iterator<Item = (usize, &Class)> {
        self.classes.iter().enumerate().take_while(|_| effort::spend(1)).filter(|(_, class)| class.size > 0)
    }

    pub fn size(&self, class: usize) -> usize {
        self.classes[class].size
    }

    pub fn members(&self, class: usize) -> impl Iterator<Item = NodeId> {
        let members = self.classes[class].members.iter().copied().take_while(|_| effort::spend(1));
        members.filter(move |member| self.class_of.get(member) == Some(&class))
    }

    pub fn origin(&self, subject: NodeId) -> Origin {
        let outside = || {
            let suspensions = self.graph.restrictions().of_subject(&self.graph.object(subject));
            let suspended_on = suspensions.iter().map(Restriction::place).collect();
            Origin::Outside {
                ty: self.graph.ty(subject),
                is_wildcard: self.graph.id(subject).is_wildcard(),
                suspended_on,
            }
        };
        self.class_of.get(&subject).map_or_else(outside, |class| Origin::Class(*class))
    }

    /// Of each subject that `node` names by itself, and not as one of a set.
    pub fn holdings(&self, node: NodeId) -> IndexMap<NodeId, Holding> {
        let graph = self.graph;
        let mut holdings = IndexMap::<NodeId, Holding>::new();
        for edge in graph.subjects(node).iter() {
            if graph.policy()[edge.kind()].set.is_none() && !graph.has_expired(node, edge, self.now) {
                holdings.entry(edge.node()).or_default().roles.push((edge.relation(), condition_of(graph, node, edge)));
            }
        }
        if (self.knows_oneself)(graph.ty(node)) {
            holdings.entry(node).or_default().is_oneself = true;
        }
        holdings
    }

    /// Makes the layers those of `sources`, keeping the ones that it starts with already.
    pub fn set_sources(&mut self, sources: &[NodeId]) {
        let kept = self.layers.iter().zip(sources).take_while(|(layer, node)| layer.node == **node).count();
        while self.layers.len() > kept {
            self.pop();
        }
        sources[kept..].iter().for_each(|node| self.push(*node));
    }

    fn push(&mut self, node: NodeId) {
        let mut layer = Layer { node, first_class: self.classes.len(), moved: Vec::new() };
        let mut split = HashMap::new();
        for (subject, holding) in self.holdings(node) {
            let class = *split.entry((self.origin(subject), holding)).or_insert_with(|| {
                self.classes.push(Class { size: 0, members: Vec::new() });
                self.classes.len() - 1
            });
            self.classes[class].size += 1;
            self.classes[class].members.push(subject);
            let before = self.class_of.insert(subject, class);
            before.into_iter().for_each(|before| self.classes[before].size -= 1);
            layer.moved.push((subject, before));
        }
        self.layers.push(layer);
    }

    fn pop(&mut self) {
        let Some(Layer { first_class, moved, .. }) = self.layers.pop() else { return };
        self.classes.truncate(first_class);
        for (subject, before) in moved {
            match before {
                Some(before) => {
                    self.classes[before].size += 1;
                    self.class_of.insert(subject, before);
                }
                None => drop(self.class_of.remove(&subject)),
            }
        }
    }
}
