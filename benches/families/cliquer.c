/* Lets Python hand cliquer an array of edges. */
#include <cliquer/cliquer.h>

long heaviest_clique(int count, const long *weights, long edges, const long *ends) {
    graph_t *graph = graph_new(count);
    for (int vertex = 0; vertex < count; vertex++) graph->weights[vertex] = weights[vertex];
    for (long edge = 0; edge < edges; edge++) GRAPH_ADD_EDGE(graph, ends[2 * edge], ends[2 * edge + 1]);
    clique_options quiet = *clique_default_options;
    quiet.time_function = NULL;
    quiet.reorder_function = reorder_by_default;
    set_t clique = clique_find_single(graph, 0, 0, FALSE, &quiet);
    long value = graph_subgraph_weight(graph, clique);
    set_free(clique);
    graph_free(graph);
    return value;
}
