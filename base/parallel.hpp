#pragma once

#include <cstddef>
#include <functional>

namespace sunmesh {

int thread_count();
void set_thread_count(int threads);

/// Calls body(0) ... body(count - 1) on all threads. If some throw, the exception of the lowest
/// index is rethrown, so that the message does not depend on timing.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace sunmesh
