#include "app/cli/command.hpp"
#include "io/run/merge.hpp"
#include "io/run/run.hpp"
#include "io/run/signals.hpp"
#include "io/run/team.hpp"
#include "io/series/series.hpp"

namespace sunmesh {
namespace {

void run(const Invocation& call) {
  RunOptions options{.resume = call.has("--resume"), .dry_run = call.has("--dry-run")};
  if (const auto shard = call.value("--shard")) options.shard = parse_shard(*shard);
  const StopOnSignal stop;
  run_maps(call.config, options);
}

void merge(const Invocation& call) {
  const StopOnSignal stop;
  choose_threads(call.config, {});
  merge_shards(call.arguments.at(0));
}

void series(const Invocation& call) {
  choose_threads(call.config, {});
  write_series(call.config, call.output());
}

}  // namespace

std::vector<Command> run_commands() {
  return {
      {.name = "run",
       .summary = "Make irradiation maps from station records, satellite grids or both",
       .examples = R"(  sunmesh run configs/demo.toml
  sunmesh run --stations normals.csv --mask land.tif --output out/japan
  sunmesh run --background era5_*.nc --mask kenya.gpkg --output out/kenya
  sunmesh run japan.toml --bounds 138,35,140,36.5 --set grid.mesh=250m --dry-run
  sunmesh run japan.toml --resume
  mpirun -n 4 sunmesh run japan.toml)",
       .arguments = Arguments::config,
       .options = {{"--output", "DIR", "The folder for the maps", "output.directory"},
                   {"--dry-run", "",
                    "Check all input; print the cells, hours, memory and disk needed"},
                   {"--resume", "", "Carry on with a run that was stopped"},
                   {"--shard", "I/N", "Compute share I (from 0) of N, for `sunmesh merge`"}},
       .run = run},
      {.name = "merge",
       .summary = "Join the shards of a job array into maps",
       .examples = R"(  sunmesh run japan.toml --output out/japan --shard 0/2
  sunmesh run japan.toml --output out/japan --shard 1/2
  sunmesh merge out/japan)",
       .arguments = Arguments::directory,
       .options = {threads_option},
       .run = merge},
      {.name = "series",
       .summary = "Write hourly irradiance and PV capacity factor for each region",
       .examples = R"(  sunmesh series japan.toml --regions prefectures.geojson --output hours.csv
  sunmesh series japan.toml --regions zones.gpkg --weights capacity.tif --output hours.nc)",
       .arguments = Arguments::config,
       .options = {{"--regions", "FILE", "Polygons, or mesh codes with a zone column",
                    "series.regions"},
                   {"--weights", "FILE", "A raster of capacity (default: weigh by area)",
                    "series.weights"},
                   {"--output", "FILE",
                    "CSV, or NetCDF if it ends in .nc (default: standard output)"}},
       .run = series}};
}

}  // namespace sunmesh
