from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

cdef extern from "hassewitt.h" nogil:
    ctypedef int32_t hw_status
    ctypedef struct hw_bytes
    ctypedef struct hw_curve
    ctypedef struct hw_graph
    ctypedef struct hw_group
    ctypedef struct hw_hints
    ctypedef struct hw_l_function
    ctypedef struct hw_list
    ctypedef struct hw_options
    ctypedef struct hw_quantity
    ctypedef struct hw_rows
    ctypedef struct hw_sato_tate
    ctypedef struct hw_task

    enum:
        HW_OK, HW_OUT_OF_MEMORY, HW_UNSUPPORTED, HW_INTERNAL_ERROR, HW_CANCELLED, HW_IO_ERROR
        HW_DAMAGED, HW_ROW_UNKNOWN

    const char *hw_version()
    const char *hw_last_error()

    hw_status hw_curve_parse(const char *, hw_curve **)
    hw_status hw_curve_from_strings(const char **, size_t, const char **, size_t, hw_curve **)
    hw_status hw_curve_from_list(const char **, size_t, hw_curve **)
    void hw_curve_free(hw_curve *)
    size_t hw_curve_genus(const hw_curve *)
    uint64_t hw_curve_characteristic(const hw_curve *)
    size_t hw_curve_modulus_degree(const hw_curve *)
    hw_status hw_curve_modulo(const hw_curve *, const char *, hw_curve **)
    hw_status hw_curve_index_primes(const hw_curve *, uint64_t, uint64_t, hw_rows **)
    const char *hw_curve_text(const hw_curve *)
    hw_status hw_curve_is_good(const hw_curve *, uint64_t, int32_t *)

    hw_status hw_list_read_over_fields(
        const char *, size_t, const char *, const char *, hw_list **)
    const char *hw_list_note(const hw_list *)
    size_t hw_list_count(const hw_list *)
    size_t hw_list_line(const hw_list *, size_t)
    const char *hw_list_label(const hw_list *, size_t)
    hw_status hw_list_curve(const hw_list *, size_t, hw_curve **)
    void hw_list_free(hw_list *)

    const char *hw_algorithm_name(int32_t)
    hw_status hw_parse_size(const char *, uint64_t *)
    hw_status hw_options_new(hw_options **)
    void hw_options_free(hw_options *)
    hw_status hw_options_set_threads(hw_options *, uint32_t)
    hw_status hw_options_set_algorithm(hw_options *, int32_t)
    hw_status hw_options_set_max_memory(hw_options *, uint64_t)
    hw_status hw_options_set_scratch(hw_options *, const char *)

    hw_status hw_quantity_new(const char *, hw_quantity **)
    hw_status hw_quantity_set_precision(hw_quantity *, uint32_t)
    hw_status hw_quantity_set_all_primes(hw_quantity *)
    hw_status hw_quantity_set_euler_factor(hw_quantity *, uint64_t, const char **, size_t)
    hw_status hw_quantity_shape(const hw_quantity *, const hw_curve *, size_t *, size_t *)
    void hw_quantity_free(hw_quantity *)

    hw_status hw_task_range(
        const hw_curve *, const hw_quantity *, uint64_t, uint64_t, const hw_options *, hw_task **)
    hw_status hw_task_prime(
        const hw_curve *, const hw_quantity *, uint64_t, const hw_options *, hw_task **)
    hw_status hw_task_list(
        const hw_curve **, size_t, const hw_quantity *, uint64_t, uint64_t, const hw_options *,
        hw_task **)
    hw_status hw_task_sato_tate(
        const hw_curve *, uint64_t, uint64_t, int32_t, const hw_options *, hw_task **)
    hw_status hw_task_estimate(const hw_task *, double *, uint64_t *)
    hw_status hw_task_wait(hw_task *, uint32_t, int32_t *)
    double hw_task_progress(const hw_task *)
    hw_status hw_task_rows(hw_task *, hw_rows **)
    hw_status hw_task_statistics(hw_task *, hw_sato_tate **)
    void hw_task_free(hw_task *)

    size_t hw_rows_count(const hw_rows *)
    size_t hw_rows_width(const hw_rows *)
    size_t hw_rows_words(const hw_rows *)
    const uint64_t *hw_rows_keys(const hw_rows *)
    const uint8_t *hw_rows_flags(const hw_rows *)
    const int64_t *hw_rows_values(const hw_rows *)
    int32_t hw_rows_is_known(const hw_rows *, size_t, size_t)
    const char *hw_rows_text(const hw_rows *, size_t, size_t)
    hw_status hw_count_points_over(uint64_t, uint32_t, const char **, size_t, uint32_t, hw_rows **)
    size_t hw_rows_ideal_degree(const hw_rows *, size_t)
    uint64_t hw_rows_ideal_prime(const hw_rows *, size_t)
    const uint64_t *hw_rows_ideal(const hw_rows *, size_t)
    void hw_rows_free(hw_rows *)

    void hw_sato_tate_free(hw_sato_tate *)
    uint64_t hw_sato_tate_primes(const hw_sato_tate *)
    uint64_t hw_sato_tate_zero_traces(const hw_sato_tate *)
    size_t hw_sato_tate_bins(const hw_sato_tate *, size_t)
    hw_status hw_sato_tate_moments(const hw_sato_tate *, size_t, double *, double *, size_t)
    hw_status hw_sato_tate_histogram(
        const hw_sato_tate *, size_t, double *, double *, uint64_t *, double *, size_t)
    hw_status hw_sato_tate_svg(const hw_sato_tate *, const char **)

    hw_status hw_graph_new(
        const hw_curve *, const hw_quantity *, uint64_t, uint64_t, uint64_t, const hw_options *,
        hw_graph **)
    size_t hw_graph_count(const hw_graph *)
    hw_status hw_graph_piece(
        const hw_graph *, size_t, const uint8_t **, size_t *, const uint64_t **, size_t *, size_t *)
    void hw_graph_free(hw_graph *)
    hw_status hw_task_piece(
        const hw_curve *, const hw_quantity *, const uint8_t **, const size_t *, size_t,
        const hw_options *, hw_task **)
    hw_status hw_task_bytes(hw_task *, hw_bytes **)
    const uint8_t *hw_bytes_data(const hw_bytes *)
    size_t hw_bytes_size(const hw_bytes *)
    void hw_bytes_free(hw_bytes *)

    hw_status hw_task_trace_hash(const hw_curve *, const hw_options *, hw_task **)
    hw_status hw_task_sato_tate_group(
        const hw_curve *, uint64_t, uint64_t, const hw_options *, hw_task **)
    hw_status hw_task_group(hw_task *, hw_group **)
    const char *hw_group_name(const hw_group *)
    const char *hw_group_candidate(const hw_group *, size_t, double *)
    uint64_t hw_group_primes(const hw_group *)
    uint64_t hw_group_bound(const hw_group *)
    hw_status hw_group_rank(const hw_group *, int32_t, uint32_t *, double *, double *)
    hw_status hw_group_svg(const hw_group *, const char **)
    void hw_group_free(hw_group *)

    hw_status hw_hints_new(hw_hints **)
    hw_status hw_hints_set_conductor(hw_hints *, const char *)
    hw_status hw_hints_add_primes(hw_hints *, const char **, size_t)
    hw_status hw_hints_set_euler_factor(hw_hints *, uint64_t, const char **, size_t)
    void hw_hints_free(hw_hints *)

    hw_status hw_task_l_function(const hw_curve *, const hw_hints *, const hw_options *, hw_task **)
    hw_status hw_task_l_function_plan(
        const hw_curve *, const hw_hints *, const hw_options *, hw_task **)
    hw_status hw_task_l_function_result(hw_task *, hw_l_function **)
    const char *hw_l_function_conductor(const hw_l_function *)
    int32_t hw_l_function_is_conductor_proved(const hw_l_function *)
    int32_t hw_l_function_root_number(const hw_l_function *)
    hw_status hw_l_function_leading_term(const hw_l_function *, uint32_t *, double *, double *)
    hw_status hw_l_function_bad_primes(const hw_l_function *, hw_rows **)
    hw_status hw_l_function_zeros(const hw_l_function *, const double **, size_t *, double *)
    hw_status hw_l_function_evidence(const hw_l_function *, uint64_t *, double *, double *)
    hw_status hw_l_function_value(const hw_l_function *, double, double, uint32_t, double *)
    hw_status hw_l_function_svg(const hw_l_function *, const char *, hw_bytes **)
    hw_status hw_l_function_save(const hw_l_function *, hw_bytes **)
    hw_status hw_l_function_load(const uint8_t *, size_t, hw_l_function **)
    void hw_l_function_free(hw_l_function *)
