/* Tasks, quantities, rows and lists, from C. */
#include <hassewitt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
  if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, hw_last_error()), exit(1)

static int stop_at_once(void *user, double done) {
  (void)user, (void)done;
  return 1;
}

static void lists(hw_quantity *traces) {
  const char *file = "name,eqn\nfirst,x^3-x\nsecond,x^2\nthird,x^3+2 over GF(7)\n";
  hw_list *list;
  hw_curve *curves[3], *none;
  hw_task *task;
  hw_rows *rows;
  CHECK(!hw_list_read(file, strlen(file), NULL, &list) && hw_list_count(list) == 3);
  CHECK(!strcmp(hw_list_label(list, 2), "third") && hw_list_line(list, 2) == 4);
  CHECK(hw_list_curve(list, 1, &none) == HW_INVALID_CURVE && !none);
  CHECK(hw_list_curve(list, 3, &none) == HW_INVALID_ARGUMENT);
  CHECK(!hw_list_curve(list, 2, curves) && hw_curve_characteristic(curves[0]) == 7);
  CHECK(!hw_list_curve(list, 0, curves + 1));
  hw_list_free(list);

  /* The first curve has no range, and the second still runs. */
  CHECK(!hw_task_list((const hw_curve *const *)curves, 2, traces, 0, 5, NULL, &task));
  CHECK(hw_task_rows(task, &rows) == HW_INVALID_ARGUMENT && !rows);
  CHECK(!hw_task_rows(task, &rows) && hw_rows_count(rows) == 2 && hw_rows_keys(rows)[1] == 5);
  CHECK(hw_rows_values(rows)[1] == -2 && !strcmp(hw_rows_text(rows, 1, 0), "-2"));
  CHECK(!hw_rows_flags(rows)[1] && !hw_rows_text(rows, 2, 0));
  hw_rows_free(rows);
  CHECK(!hw_task_rows(task, &rows) && !rows);
  hw_task_free(task), hw_curve_free(curves[0]), hw_curve_free(curves[1]);
}

/* This would take days. */
static void stopping(hw_quantity *traces) {
  hw_curve *curve;
  hw_options *options;
  hw_task *task;
  hw_rows *rows;
  int32_t ready = 1;
  const uint64_t p = ((uint64_t)1 << 48) + 21;
  CHECK(!hw_curve_parse("x^7 - x + 1", &curve) && !hw_options_new(&options));
  CHECK(!hw_options_set_algorithm(options, HW_ALGORITHM_DIRECT));
  CHECK(!hw_task_prime(curve, traces, p, options, &task));
  CHECK(!hw_task_wait(task, 20, &ready) && !ready);
  hw_task_free(task);
  CHECK(!hw_options_set_progress(options, stop_at_once, NULL));
  CHECK(!hw_task_prime(curve, traces, p, options, &task) && hw_task_rows(task, &rows) == HW_CANCELLED);
  hw_task_free(task), hw_options_free(options), hw_curve_free(curve);
}

/* Runs a graph in order, and counts its rows. */
static void pieces(hw_quantity *traces) {
  hw_curve *curve;
  hw_options *options;
  hw_graph *graph;
  hw_bytes *values[32][2] = {{NULL}};
  size_t found = 0;
  CHECK(!hw_curve_parse("x^3 + x + 1", &curve) && !hw_options_new(&options));
  CHECK(!hw_options_set_algorithm(options, HW_ALGORITHM_ONE_PRODUCT));
  CHECK(!hw_graph_new(curve, traces, 0, 10000, 2, options, &graph) && hw_graph_count(graph) <= 32);
  for (size_t i = 0; i < hw_graph_count(graph); i++) {
    const uint8_t *parts[4];
    const uint64_t *inputs;
    size_t sizes[4], count, given;
    hw_task *task;
    hw_rows *rows;
    CHECK(!hw_graph_piece(graph, i, parts, sizes, &inputs, &count, &given) && count < 4);
    for (size_t k = 0; k < count; k++) {
      const hw_bytes *value = values[inputs[2 * k]][inputs[2 * k + 1]];
      parts[k + 1] = hw_bytes_data(value), sizes[k + 1] = hw_bytes_size(value);
    }
    if (count && !given) {
      CHECK(!hw_task_piece(curve, traces, parts, sizes, count, options, &task));
      CHECK(hw_task_rows(task, &rows) == HW_DAMAGED);
      hw_task_free(task);
    }
    CHECK(!hw_task_piece(curve, traces, parts, sizes, count + 1, options, &task));
    for (size_t k = 0; k < given; k++) CHECK(!hw_task_bytes(task, &values[i][k]));
    if (!given) {
      CHECK(!hw_task_rows(task, &rows));
      found += hw_rows_count(rows), hw_rows_free(rows);
    }
    hw_task_free(task);
  }
  CHECK(found == 1229 - 2);
  for (size_t i = 0; i < 64; i++) hw_bytes_free(values[i / 2][i % 2]);
  hw_graph_free(graph), hw_options_free(options), hw_curve_free(curve);
}

static void group_and_bad_prime(void) {
  hw_curve *curve;
  hw_quantity *euler;
  hw_task *task;
  hw_rows *rows;
  hw_group *group;
  CHECK(!hw_curve_parse("[0,-1,1,-10,-20]", &curve) && !hw_quantity_new("euler", &euler));
  CHECK(!hw_task_prime(curve, euler, 11, NULL, &task) && !hw_task_rows(task, &rows));
  CHECK(hw_rows_flags(rows)[0] == HW_ROW_BAD && hw_rows_values(rows)[0] == -1);
  hw_rows_free(rows), hw_task_free(task);
  CHECK(!hw_task_sato_tate_group(curve, 0, 0, NULL, &task) && !hw_task_group(task, &group));
  CHECK(!strcmp(hw_group_name(group), "SU(2)") && !hw_group_candidate(group, 2, NULL));
  hw_group_free(group), hw_task_free(task), hw_quantity_free(euler), hw_curve_free(curve);
}

static void l_function(void) {
  hw_curve *curve;
  hw_hints *hints;
  hw_task *task;
  hw_l_function *l, *copy;
  hw_bytes *saved;
  hw_rows *rows;
  uint32_t rank;
  double leading, error, value[3];
  CHECK(!hw_curve_parse("[0,0,1,-1,0]", &curve) && !hw_hints_new(&hints));
  CHECK(hw_hints_set_conductor(hints, "0") == HW_INVALID_ARGUMENT && !hw_hints_set_conductor(hints, "37"));
  CHECK(!hw_task_l_function(curve, hints, NULL, &task) && !hw_task_l_function_result(task, &l));
  CHECK(!hw_l_function_save(l, &saved));
  CHECK(hw_l_function_load(hw_bytes_data(saved), hw_bytes_size(saved) - 1, &copy) == HW_DAMAGED);
  CHECK(!hw_l_function_load(hw_bytes_data(saved), hw_bytes_size(saved), &copy));
  CHECK(!strcmp(hw_l_function_conductor(copy), "37") && hw_l_function_root_number(copy) == -1);
  CHECK(!hw_l_function_leading_term(copy, &rank, &leading, &error) && rank == 1);
  CHECK(!hw_l_function_value(copy, 1, 0, 1, value) && value[0] > 0.30599977 && value[0] < 0.30599978);
  CHECK(hw_l_function_value(copy, 1, 99, 0, value) == HW_LIMIT);
  CHECK(!hw_l_function_bad_primes(copy, &rows) && hw_rows_keys(rows)[0] == 37 && hw_rows_is_known(rows, 0, 3));
  hw_rows_free(rows), hw_bytes_free(saved), hw_l_function_free(l), hw_l_function_free(copy);
  hw_task_free(task), hw_hints_free(hints), hw_curve_free(curve);
}

/* y^2 = x^3 + ax + 1 over Q(i) has one row at the norm 9. */
static void other_fields(hw_quantity *traces) {
  const char *file = "m,eqn\na^2+1,x^3+a*x+1\n", *a1[] = {"0"};
  hw_list *list;
  hw_curve *curve, *reduced, *none;
  hw_task *task, *alone;
  hw_rows *rows, *row;
  CHECK(!hw_list_read_over_fields(file, strlen(file), NULL, "m", &list) && !hw_list_curve(list, 0, &curve));
  CHECK(hw_curve_modulus_degree(curve) == 2 && !hw_curve_characteristic(curve));
  CHECK(!hw_task_range(curve, traces, 9, 9, NULL, &task) && !hw_task_rows(task, &rows));
  CHECK(hw_rows_keys(rows)[0] == 9 && hw_rows_ideal_prime(rows, 0) == 3 && hw_rows_ideal_degree(rows, 0) == 2);
  CHECK(hw_rows_ideal(rows, 0)[0] == 1 && !hw_rows_ideal(rows, 1));
  CHECK(hw_curve_modulo(curve, "5", &none) == HW_NOT_PRIME && !hw_curve_modulo(curve, "3", &reduced));
  CHECK(!hw_task_prime(reduced, traces, 3, NULL, &alone) && !hw_task_rows(alone, &row));
  CHECK(hw_rows_values(row)[0] == hw_rows_values(rows)[0] && !hw_rows_ideal_degree(row, 0));
  hw_rows_free(rows), hw_rows_free(row);
  CHECK(!hw_count_points_over(3, 2, a1, 1, 2, &rows) && hw_rows_values(rows)[0] == 81 + 1 + 18);
  hw_rows_free(rows);
  CHECK(!hw_curve_index_primes(curve, 0, 100, &rows) && !hw_rows_count(rows));
  hw_rows_free(rows), hw_task_free(task), hw_task_free(alone), hw_list_free(list);
  hw_curve_free(curve), hw_curve_free(reduced);
}

int main(void) {
  hw_quantity *traces;
  CHECK(hw_quantity_new("trace", &traces) == HW_INVALID_ARGUMENT && !hw_quantity_name(-1));
  CHECK(!hw_quantity_new(hw_quantity_name(HW_TRACE), &traces));
  CHECK(hw_task_wait(NULL, 0, NULL) == HW_NULL_POINTER && !hw_rows_count(NULL));
  lists(traces);
  stopping(traces);
  pieces(traces);
  group_and_bad_prime();
  l_function();
  other_fields(traces);
  hw_quantity_free(traces);
  puts("ok");
  return 0;
}
