#include "base/caller.hpp"

namespace sunmesh {
namespace {

thread_local Caller* served = nullptr;

}  // namespace

CallerScope::CallerScope(Caller& caller) : outer_(std::exchange(served, &caller)) {
  if (caller.on_thread) caller.on_thread();
}

CallerScope::~CallerScope() {
  served = outer_;
}

Caller& current_caller() {
  static Caller process;
  return served != nullptr ? *served : process;
}

void stop_if_asked() {
  if (current_caller().wants_stop) throw Stopped();
}

}  // namespace sunmesh
