"""Stored graphs as the plain driver and networkx see them."""

from collections import Counter

import networkx as nx
import pytest

from tests.oracle import edge_set, joint_counts, spectrum
from triweave.api.memory import generate
from triweave.targets import Target


def network(vertices=200, seed=1):
    """A clustered network with hubs, leaves, names and an isolated vertex."""
    graph = nx.powerlaw_cluster_graph(vertices - 3, 3, 0.5, seed=seed)
    graph.add_edges_from([(0, vertices - 3), (5, vertices - 2)])
    graph.add_node(vertices - 1)
    return nx.relabel_nodes(graph, {vertex: f"v{vertex}" for vertex in graph})


def target(vertices=200, seed=1):
    return Target.like(network(vertices, seed))


def ask(driver, text, /, **parameters):
    return [row.data() for row in driver.execute_query(text, parameters).records]


def undisturbed(wanted, **options):
    """The edges that a build in memory gives."""
    return edge_set(generate(wanted, **options).edges.tolist())


def read_back(driver, name):
    """The stored graph, after checking that it is simple, numbered from 0 and directed as documented."""
    graph = nx.Graph()
    rows = ask(driver, "MATCH (v:Vertex:TriweaveVertex {graph: $name}) RETURN properties(v) AS v", name=name)
    graph.add_nodes_from((row["v"]["id"], row["v"]) for row in rows)
    text = "MATCH (a:Vertex:TriweaveVertex {graph: $name})-[:EDGE]->(b) RETURN collect([a.id, b.id]) AS edges"
    edges = ask(driver, text, name=name)[0]["edges"]
    graph.add_edges_from(edges)
    assert sorted(graph) == list(range(len(rows)))
    assert graph.number_of_edges() == len(edges)
    assert all((graph.degree[a], a) < (graph.degree[b], b) for a, b in edges)
    return graph


def leftovers(driver, name):
    """The labels of whatever triweave holds under the name or its staging name."""
    text = """MATCH (n:TriweaveGraph|TriweaveWriter|TriweaveChunk|TriweaveVertex|TriweaveClass)
              WHERE coalesce(n.graph, n.name) IN [$name, $name + '~staging']
              UNWIND labels(n) AS label RETURN DISTINCT label"""
    return {row["label"] for row in ask(driver, text, name=name)}


def assert_finished(driver, name, killed=False):
    """The graph is complete and tidy, and its stored statistics are networkx's. Returns it.

    A writer that was killed after its last write may have left its lease.
    """
    graph = read_back(driver, name)
    triangles, clustering = nx.triangles(graph), nx.clustering(graph)
    for vertex, stored in graph.nodes(data=True):
        assert (stored["degree"], stored["triangles"]) == (graph.degree[vertex], triangles[vertex])
        assert abs(stored["clustering"] - clustering[vertex]) < 1e-12
    header = ask(driver, "MATCH (g:TriweaveGraph {name: $name}) RETURN properties(g) AS g", name=name)[0]["g"]
    totals = ("complete", len(graph), graph.number_of_edges(), sum(triangles.values()) // 3)
    assert (header["status"], header["vertices"], header["edges"], header["triangles"]) == totals
    _assert_classes(driver, name, graph, triangles)
    assert not leftovers(driver, name) & ({"Open"} if killed else {"Open", "TriweaveWriter"})
    assert not leftovers(driver, name + "~staging")
    chunks = ask(driver, "MATCH (c:TriweaveChunk {graph: $name}) RETURN DISTINCT c.kind AS kind", name=name)
    assert chunks in ([], [{"kind": "target"}])
    return graph


def _assert_classes(driver, name, graph, triangles):
    sizes, joint = Counter(degree for _, degree in graph.degree), joint_counts(graph)
    knn, clustering = nx.average_degree_connectivity(graph), spectrum(graph)
    text = "MATCH (:TriweaveGraph {name: $name})-[:HAS_CLASS]->(c:DegreeClass {graph: $name}) RETURN c {.*}"
    classes = [row["c"] for row in ask(driver, text, name=name)]
    assert sorted(stored["degree"] for stored in classes) == sorted(sizes)
    for stored in classes:
        k = stored["degree"]
        members = [vertex for vertex, degree in graph.degree if degree == k]
        deficit = sum(max(k - graph.degree[other], 0) for vertex in members for other in graph[vertex])
        limit = 1 - deficit / (k * len(members) * (k - 1)) if k > 1 else 0
        assert (stored["vertices"], stored["corners"]) == (len(members), sum(map(triangles.get, members)))
        assert stored["clustering"] == pytest.approx(clustering[k])
        assert stored["clustering_limit"] == pytest.approx(limit)
        assert stored.get("knn") == pytest.approx(knn[k] if k else None)
        assert stored.get("effective_clustering") == pytest.approx(clustering[k] / limit if limit else None)
    text = "MATCH (j:DegreeClass {graph: $name})-[r:JOINS]->(k) RETURN j.degree AS j, k.degree AS k, r {.*}"
    joins = ask(driver, text, name=name)
    assert sorted(((row["j"], row["k"]), row["r"]["edges"]) for row in joins) == sorted(joint.items())
    mixing, ends = nx.degree_mixing_dict(graph, normalized=True), 2 * graph.number_of_edges()
    for row in joins:
        j, k = row["j"], row["k"]
        assert row["r"]["f"] == pytest.approx(mixing[j][k] / (j * sizes[j] / ends) / (k * sizes[k] / ends))
