package snippet

import "slices"

// graph is an undirected networkx graph, without attributes.
type graph struct {
	neighbors *dict // from each node to a dict whose keys are its neighbors
}

func (*graph) typeName() string { return "Graph" }

const edgeData = opaque("the data of an edge")

func (m *Machine) addNode(g *graph, node value) *dict {
	if e := m.lookup(g.neighbors, node); e != nil {
		return e.value.(*dict)
	}
	neighbors := m.newDict()
	m.store(g.neighbors, node, neighbors)
	return neighbors
}

func (m *Machine) addEdge(g *graph, ends []value) {
	from, to := m.addNode(g, ends[0]), m.addNode(g, ends[1])
	m.store(from, ends[1], edgeData)
	m.store(to, ends[0], edgeData)
}

func (m *Machine) addEdges(g *graph, edges value) {
	m.each(edges, func(edge value) bool { m.addEdge(g, m.unpack(edge, 2)); return true })
}

func (m *Machine) hasEdge(g *graph, from, to value) bool {
	e := m.lookup(g.neighbors, from)
	return e != nil && m.contains(e.value, to)
}

func graphMethods() library {
	return define(map[string]native{
		"add_node(self, node)":        func(m *Machine, a []value) value { m.addNode(a[0].(*graph), a[1]); return none },
		"add_edge(self, u, v)":        func(m *Machine, a []value) value { m.addEdge(a[0].(*graph), a[1:]); return none },
		"add_edges_from(self, edges)": func(m *Machine, a []value) value { m.addEdges(a[0].(*graph), a[1]); return none },
		"add_nodes_from(self, nodes)": func(m *Machine, a []value) value {
			m.each(a[1], func(node value) bool { m.addNode(a[0].(*graph), node); return true })
			return none
		},
		"has_edge(self, u, v)": func(m *Machine, a []value) value { return boolean(m.hasEdge(a[0].(*graph), a[1], a[2])) },
		"neighbors(self, node)": func(m *Machine, a []value) value {
			return m.mapped(m.item(a[0], a[1], true), func(node value) value { return node })
		},
	})
}

func networkxModule() library {
	return define(map[string]native{
		"Graph(edges?)": func(m *Machine, a []value) value {
			g := &graph{m.newDict()}
			if given(a[0]) {
				if is[*dict](a[0]) || is[*graph](a[0]) {
					refuse("a Graph from anything but its edges")
				}
				m.addEdges(g, a[0])
			}
			return g
		},
		"enumerate_all_cliques(G)": func(m *Machine, a []value) value {
			g, ok := a[0].(*graph)
			if !ok {
				fail("a Graph is needed here, not %s", m.describe(a[0]))
			}
			return m.newIterator(func(yield func(value) bool) { m.cliques(g, yield) })
		},
	})
}

// cliques yields every clique as networkx does: by size, then by the order in
// which their nodes were added.
func (m *Machine) cliques(g *graph, yield func(value) bool) {
	nodes := m.collect(g)
	m.reserveEach(int64(len(nodes)), len(nodes))
	adjacent := make([]bool, len(nodes)*len(nodes))
	type clique struct {
		members    []value
		candidates []int32 // the later nodes that are adjacent to every member
	}
	const cliqueBytes = 48
	everyone := clique{}
	for i, node := range nodes {
		everyone.candidates = append(everyone.candidates, int32(i))
		for j := i + 1; j < len(nodes); j++ {
			adjacent[i*len(nodes)+j] = m.hasEdge(g, node, nodes[j])
		}
	}
	for queue := []clique{everyone}; len(queue) > 0; queue = queue[1:] {
		base := queue[0]
		queue[0] = clique{}
		for i, added := range base.candidates {
			members := m.concat(base.members, nodes[added:added+1])
			m.reserve(16 * (len(base.candidates) - i))
			candidates := slices.DeleteFunc(slices.Clone(base.candidates[i+1:]), func(other int32) bool {
				return !adjacent[int(added)*len(nodes)+int(other)]
			})
			if len(candidates) > 0 {
				queue = grow(&m.budget, queue, cliqueBytes, clique{m.concat(members, nil), candidates})
			}
			if !yield(m.newList(members)) {
				return
			}
		}
	}
}
