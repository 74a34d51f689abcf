#pragma once

#include "host/config/config.hpp"
