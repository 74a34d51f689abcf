// Stands in for the CUDA back end in a build without nvcc.

#include <stdexcept>

#include "kernels/backend.hpp"

namespace sunmesh::kernel {

GpuSurvey survey_gpus() {
  return {{}, "built without CUDA"};
}

std::string why_unusable(int /*gpu*/) {
  return survey_gpus().why_none;
}

std::unique_ptr<Backend> make_cuda_backend(const std::vector<int>& /*devices*/) {
  throw std::logic_error(survey_gpus().why_none);
}

}  // namespace sunmesh::kernel
