// The order in which batches go through the phases of a step: the passes of all its stages.
//
// A batch may start a phase once its neighbours have ended the one before. So a region goes
// through all phases while it is in cache, and the interior is done while ghost faces travel.
#pragma once

#include "base/pool.h"
#include "dg/operator.h"

// In place of a batch: what to do about the phase's ghost faces.
enum { TASK_SEND = -1, TASK_PROGRESS = -2, TASK_WAIT = -3 };

typedef struct {
    int batch, phase;
} Task;

typedef struct {
    size_t tasks;
    Task *task;
} Schedule;

int schedule_create(Operator *op, int phases, Schedule *schedule);
