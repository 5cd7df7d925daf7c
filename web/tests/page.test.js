// The tests of kit.html. They share one process, so that Chromium starts only once.

import "./page/explore.js";
import "./page/check.js";
import "./page/open.js";
import "./page/access.js";
import "./page/safety.js";
