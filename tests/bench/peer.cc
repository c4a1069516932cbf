#include <algorithm>
#include <cblas.h>
#include <ceres/ceres.h>
#include <cmath>
#include <iterator>
#include <vector>

extern "C" {
#include "src/base/error.h"
#include "tests/bench/peer.h"
}

namespace
{

struct Setting {
    const char *name;
    ceres::LinearSolverType solver;
    ceres::SparseLinearAlgebraLibraryType library;
    bool threaded_blas;
    bool postordering;
};

const Setting SETTINGS[] = {
    {"CHOLMOD", ceres::SPARSE_NORMAL_CHOLESKY, ceres::SUITE_SPARSE, false, false},
    {"CHOLMOD, threaded BLAS", ceres::SPARSE_NORMAL_CHOLESKY, ceres::SUITE_SPARSE, true, false},
    {"CHOLMOD, threaded BLAS, postordering", ceres::SPARSE_NORMAL_CHOLESKY, ceres::SUITE_SPARSE,
     true, true},
    {"Schur and CHOLMOD, threaded BLAS", ceres::SPARSE_SCHUR, ceres::SUITE_SPARSE, true, false},
    {"Eigen", ceres::SPARSE_NORMAL_CHOLESKY, ceres::EIGEN_SPARSE, false, false},
    {"CXSparse", ceres::SPARSE_NORMAL_CHOLESKY, ceres::CX_SPARSE, false, false},
};

/* Ceres's default damping holds back the soft modes of a track for dozens of iterations. */
const double WIDEST_TRUST_REGION = 1e16;

class Factor final : public ceres::CostFunction
{
  public:
    Factor(const graph *graph, const factor &factor) : factor_(factor)
    {
        set_num_residuals(factor.rows);
        for (int i = 0; i < factor.variable_count; i++) {
            const int size = graph_variable(graph, factor.variables[i]).size;
            mutable_parameter_block_sizes()->push_back(size);
            columns_ += size;
        }
    }

    bool Evaluate(const double *const *x, double *residual, double **blocks) const override
    {
        if (blocks == nullptr) {
            factor_.evaluate(factor_.data, x, residual, nullptr);
            return true;
        }
        thread_local std::vector<double> jacobian;
        jacobian.assign(static_cast<size_t>(factor_.rows) * columns_, 0.0);
        factor_.evaluate(factor_.data, x, residual, jacobian.data());

        const double *column = jacobian.data();
        for (int i = 0; i < factor_.variable_count; i++) {
            const int size = parameter_block_sizes()[i];
            for (int row = 0; blocks[i] != nullptr && row < factor_.rows; row++)
                std::copy_n(column + row * columns_, size, blocks[i] + row * size);
            column += size;
        }
        return true;
    }

  private:
    factor factor_;
    int columns_ = 0;
};

class StopAtCost final : public ceres::IterationCallback
{
  public:
    explicit StopAtCost(double cost) : cost_(cost)
    {
    }

    ceres::CallbackReturnType operator()(const ceres::IterationSummary &summary) override
    {
        return summary.step_is_successful && summary.cost <= cost_
                   ? ceres::SOLVER_TERMINATE_SUCCESSFULLY
                   : ceres::SOLVER_CONTINUE;
    }

  private:
    double cost_;
};

ceres::LossFunction *make_loss(const factor &factor)
{
    if (factor.loss == LOSS_HUBER)
        return new ceres::HuberLoss(factor.loss_scale);
    if (factor.loss == LOSS_CAUCHY)
        return new ceres::CauchyLoss(factor.loss_scale);
    return nullptr;
}

void copy_graph(const graph *graph, ceres::Problem &problem)
{
    for (int v = 0; v < graph_count(graph).variables; v++) {
        const auto variable = graph_variable(graph, v);
        problem.AddParameterBlock(variable.value, variable.size);
        if (variable.held)
            problem.SetParameterBlockConstant(variable.value);
    }
    std::vector<double *> values;
    for (int f = 0; f < graph_count(graph).factors; f++) {
        const factor factor = graph_factor(graph, f);
        values.clear();
        for (int i = 0; i < factor.variable_count; i++)
            values.push_back(graph_variable(graph, factor.variables[i]).value);
        problem.AddResidualBlock(new Factor(graph, factor), make_loss(factor), values);
    }
}

ceres::Solver::Options choose_options(const peer_options &wanted)
{
    const Setting &setting = SETTINGS[wanted.setting];
    ceres::Solver::Options options;
    options.linear_solver_type = setting.solver;
    options.sparse_linear_algebra_library_type = setting.library;
    options.use_postordering = setting.postordering;
    options.num_threads = wanted.threads;
    options.max_num_iterations = wanted.max_iterations;
    options.max_solver_time_in_seconds = wanted.patience_s;
    options.initial_trust_region_radius = options.max_trust_region_radius = WIDEST_TRUST_REGION;
    options.jacobi_scaling = false;
    options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 0;
    options.logging_type = ceres::SILENT;
    return options;
}

} // namespace

const char *peer_setting_name(int setting)
{
    return setting < static_cast<int>(std::size(SETTINGS)) ? SETTINGS[setting].name : nullptr;
}

flam_code peer_solve(const graph *graph, const peer_options *options, peer_result *result,
                     flam_error *error)
{
    if (graph_count(graph).gaussians > 0)
        return FAIL(error, FLAM_INVALID, "the peer takes factors only, and no Gaussian");
    ceres::Problem problem;
    copy_graph(graph, problem);

    StopAtCost stop(options->target_cost);
    ceres::Solver::Options chosen = choose_options(*options);
    chosen.callbacks.push_back(&stop);
    ceres::Solver::Summary summary;
    openblas_set_num_threads(SETTINGS[options->setting].threaded_blas ? options->threads : 1);
    ceres::Solve(chosen, &problem, &summary);
    openblas_set_num_threads(1);
    if (!summary.IsSolutionUsable())
        return FAIL(error, FLAM_NUMERIC, "Ceres failed: %s", summary.message.c_str());

    *result = {static_cast<int>(summary.iterations.size()) - 1, summary.initial_cost,
               summary.final_cost, summary.total_time_in_seconds, INFINITY};
    for (const ceres::IterationSummary &iteration : summary.iterations)
        if (iteration.iteration > 0 && iteration.step_is_successful)
            result->iteration_s =
                std::min(result->iteration_s, iteration.iteration_time_in_seconds);
    return FLAM_OK;
}
