import { type DynamicModule, Module, StandardSchemaValidationPipe } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_PIPE } from '@nestjs/core';
import { CuepackError } from '../model/diagnostics.js';
import { Service } from '../queue/service.js';
import { AccessGuard } from './access.guard.js';
import { ConsoleController } from './console/console.controller.js';
import { FilesController, SignedFilesController } from './files.controller.js';
import { JobsController } from './jobs.controller.js';
import { OperationsController } from './operations.controller.js';
import { Outputs } from './outputs.js';
import { ProblemFilter } from './problem.filter.js';
import { Submissions } from './submissions.js';
import { UploadsController } from './uploads.controller.js';

const validation = new StandardSchemaValidationPipe({
  exceptionFactory(issues) {
    const faults = issues.map(({ path: [field] = [], message }) =>
      typeof field === 'string' ? `${field}: ${message}` : message,
    );
    return new CuepackError('request-invalid', faults.join('; '));
  },
});

@Module({
  controllers: [
    UploadsController,
    JobsController,
    FilesController,
    SignedFilesController,
    OperationsController,
    ConsoleController,
  ],
  providers: [
    Submissions,
    Outputs,
    { provide: APP_GUARD, useClass: AccessGuard },
    { provide: APP_FILTER, useClass: ProblemFilter },
    { provide: APP_PIPE, useValue: validation },
  ],
})
export class ApiModule {
  static over(service: Service): DynamicModule {
    return { module: ApiModule, providers: [{ provide: Service, useValue: service }] };
  }
}
