#pragma once

// What the engine is asked for: the planes, and the parts that their light is reported in.

#include <string>
#include <vector>

#include "host/engine/engine.hpp"

namespace sunmesh {

/// The configured planes, rounded where a published procedure does so, and their components where
/// those are to be written.
Request request_for(const Config& config);

/// BRI's table A.3 and the sentence below it: azimuth to 30 degrees, tilt to 10 and at most 90.
Plane rounded_as_bri(Plane plane);

/// The tilt of NEDO's Asian database: the latitude, but at least 10 degrees so that rain runs off.
double latitude_tilt(const Place& place);

/// Asks for Quantity::at_overall_tilt at that tilt, and nothing more.
Request latitude_tilt_request();

/// A part of a plane's irradiation, as it is written out.
struct PlanePart {
  std::string name;
  std::string title;
  std::vector<Component> components;

  float at(const Irradiance& irradiance, std::size_t plane, std::size_t slot,
           std::size_t place) const {
    float sum = 0;
    for (const Component component : components) {
      sum += irradiance.on_plane(plane, slot, component)[place];
    }
    return sum;
  }
};

/// What output.components and output.circumsolar ask for: none, five or three, that sum to the
/// plane's total.
std::vector<PlanePart> plane_parts_for(const Config& config);

}  // namespace sunmesh
